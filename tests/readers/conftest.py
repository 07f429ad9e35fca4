import pytest

from cama.problem.errors import CamaError
from cama.readers import benchmarks
from cama.readers.loading import load


@pytest.fixture(autouse=True)
def no_real_download(monkeypatch, tmp_path):
    """Keep every test away from the user's cache and from any server but its own."""
    download = benchmarks._download

    def from_loopback_only(entry, destination):
        assert entry.url.startswith("http://127.0.0.1:"), f"{entry.name} would be downloaded"
        download(entry, destination)

    monkeypatch.setattr(benchmarks, "_download", from_loopback_only)
    monkeypatch.setattr(benchmarks, "cache_folder", lambda: tmp_path / "cache")


@pytest.fixture(autouse=True)
def quiet_warnings(recwarn):
    """Tests read an instance's own `warnings`, so the summary need not list them again."""


@pytest.fixture
def write(tmp_path):
    def write(content, name="input.txt"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def read(write):
    return lambda content, **options: load(write(content), **options)


@pytest.fixture
def attempt(read):
    """A reading that can be tried again with more options."""
    return lambda content, **options: lambda **more: read(content, **options | more)


@pytest.fixture
def refusal(read):
    """The message with which a file is refused. It must be one line and name the file."""

    def refusal(content, **options):
        with pytest.raises(CamaError) as caught:
            read(content, **options)
        message = str(caught.value)
        assert "input.txt: " in message and message.isprintable()
        return message.partition("input.txt: ")[2]

    return refusal
