"""Writing a result to a file, whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from cama.output.answer import Answer
from cama.output.formats import as_csv, as_geojson, as_json, format_solution
from cama.problem.distances import IN_DEGREES
from cama.problem.errors import CamaError
from cama.problem.instance import Instance

TEXT_FORMATS = {
    ".sol": lambda result: format_solution(result.routes, result.cost),
    ".json": as_json,
    ".csv": as_csv,
    ".geojson": as_geojson,
}
IMAGE_FORMATS = (".png", ".pdf", ".svg")
ALL_FORMATS = (*TEXT_FORMATS, *IMAGE_FORMATS)
PathLike = str | os.PathLike[str]


def save(result: Answer, path: PathLike) -> None:
    """Write .sol, .json, .csv or .geojson, or the plot as .png, .pdf or .svg, atomically."""
    require_writable(path, result.instance)
    if result.failed and os.path.exists(os.path.expanduser(path)):
        save(result, beside := _free_name(Path(path).expanduser()))
        raise CamaError(f"{path} is not replaced, as the search failed; its best is in {beside}")
    suffix = Path(path).suffix.lower()
    if suffix in IMAGE_FORMATS:
        from cama.output.plot import plot_routes, render

        content = render(plot_routes(result), suffix[1:])
    else:
        content = TEXT_FORMATS[suffix](result).encode(errors="backslashreplace")
    with _draft_beside(path) as (draft, target):
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)


def _free_name(path: Path) -> Path:
    names = (path.with_suffix(f".partial{number}{path.suffix}") for number in count(1))
    return next(name for name in names if not name.exists())


def require_writable(
    path: PathLike,
    instance: Instance,
    formats: Sequence[str] = ALL_FORMATS,
    inputs: Sequence[PathLike] = (),
) -> None:
    """Raise now what `save` would raise after the search, and refuse to replace an input."""
    suffix = Path(path).suffix.lower()
    if suffix not in formats:
        raise CamaError(f"cannot write {path}: its name must end in one of {', '.join(formats)}")
    if suffix == ".geojson" and instance.metric not in IN_DEGREES:
        raise CamaError(f"cannot write {path}: GeoJSON needs latitudes and longitudes")
    with _draft_beside(path) as (_, target):
        try:
            target.stat()  # From Python 3.14, `exists` hides that a name is too long.
        except FileNotFoundError:
            return
        if not target.is_file():
            raise CamaError(f"cannot write {path}: it is a folder or a device, not a file")
        if any(os.path.exists(source) and target.samefile(source) for source in inputs):
            raise CamaError(f"cannot write {path}: that would overwrite an input")
        if not os.access(target, os.W_OK):
            raise CamaError(f"cannot write {path}: the file is read-only")


@contextmanager
def _draft_beside(path: PathLike) -> Iterator[tuple[Path, Path]]:
    """An empty file that can take the place of `path`, or of the file that it links to."""
    target = Path(os.path.realpath(os.path.expanduser(path)))
    draft = target.parent / f".cama-{secrets.token_hex(6)}.tmp"
    try:
        draft.touch(exist_ok=False)
        try:
            if target.is_file():
                shutil.copymode(target, draft)
            yield draft, target
        finally:
            draft.unlink(missing_ok=True)
    except FileNotFoundError as error:
        raise CamaError(f"cannot write {path}: its folder does not exist") from error
    except OSError as error:
        raise CamaError(f"cannot write {path}: {error.strerror or error}") from error
