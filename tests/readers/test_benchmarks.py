import hashlib
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from cama.problem.catalogue import CATALOGUE, Entry
from cama.problem.errors import CamaError
from cama.readers.loading import load
from tests.readers.samples import VRP


class Mirror(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
        self.send_response(503 if self.server.requests <= self.server.busy else self.server.status)
        self.end_headers()
        self.wfile.write(self.server.content.encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def catalogue_at(monkeypatch, read):
    """Add a benchmark called small, to be fetched from a port of this computer."""
    monkeypatch.delenv("CAMA_INSTANCES", raising=False)
    monkeypatch.setattr("pooch.core.time.sleep", lambda _: None)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    facts = dict(name="small", set="S", group="", label="", customers=3, rounding="none")
    facts |= dict(best_known=300.5, sha256=hashlib.sha256(VRP.encode()).hexdigest())
    facts |= dict(fingerprint=read(VRP, rounding="none").fingerprint)
    return lambda port: monkeypatch.setitem(
        CATALOGUE, "small", Entry(url=f"http://127.0.0.1:{port}/S/small.vrp", **facts)
    )


@pytest.fixture
def server(catalogue_at):
    with HTTPServer(("127.0.0.1", 0), Mirror) as server:
        server.requests, server.status, server.content = 0, 200, VRP
        server.busy = 0
        catalogue_at(server.server_port)
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def test_downloads_once_and_again_if_the_cache_is_damaged(server, tmp_path):
    assert [load("small").best_known, load("small").rounding, server.requests] == [300.5, "none", 1]
    (tmp_path / "cache/small.vrp").write_text(VRP[:50])
    assert [load("small").best_known, server.requests] == [300.5, 2]


@pytest.mark.parametrize("place", ["small.vrp", "S/small.vrp"])
def test_the_users_folder_comes_first(server, tmp_path, monkeypatch, place):
    monkeypatch.setenv("CAMA_INSTANCES", str(tmp_path / "mine"))
    file = tmp_path / "mine" / place
    file.parent.mkdir(parents=True)
    file.write_text(VRP.lower())
    assert [load("small").best_known, server.requests] == [300.5, 0]
    file.unlink()
    assert [load("small").best_known, server.requests] == [300.5, 1]
    file.write_text(VRP.replace("30 40", "31 40"))
    for options in ({}, {"depot": 2}):
        with pytest.raises(CamaError, match="small.vrp: this is not small"):
            load("small", **options)


@pytest.mark.parametrize(("status", "cause"), [(200, "wrong SHA-256"), (404, "answered 404")])
def test_a_bad_download_is_not_kept(server, tmp_path, status, cause):
    server.status, server.content = status, VRP.replace("30 40", "31 40")
    with pytest.raises(CamaError, match=cause):
        load("small")
    assert list((tmp_path / "cache").iterdir()) == []


def test_an_unwritable_cache_is_named(server, write):
    write("a file where the folder should be", "cache")
    with pytest.raises(CamaError, match="the cache cannot be written"):
        load("small")


def test_offline_the_message_says_what_to_put_where(catalogue_at, tmp_path):
    with socket.socket() as dead:  # Bound, so that the port is ours, but not listening.
        dead.bind(("127.0.0.1", 0))
        catalogue_at(dead.getsockname()[1])
        with pytest.raises(CamaError) as caught:
            load("small")
        cached = tmp_path / "cache" / "small.vrp"
        assert str(caught.value) == (
            "small could not be downloaded (the server could not be reached); save "
            f"{CATALOGUE['small'].url} as {cached}, or set CAMA_INSTANCES to a folder that "
            "holds small.vrp"
        )
        cached.write_text(VRP)
        assert load("small").best_known == 300.5


def test_a_busy_server_is_asked_again(server):
    server.busy = 2
    assert [load("small").best_known, server.requests] == [300.5, 3]
