"""One way in for every source of instances."""

import difflib
import os
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from cama.problem.catalogue import CATALOGUE, DATA, Entry
from cama.problem.distances import IN_DEGREES, geo_degrees
from cama.problem.errors import CamaError, listed, option
from cama.problem.instance import Instance
from cama.problem.limits import require_size
from cama.readers.benchmarks import locate, recognise
from cama.readers.checks import checked_instance
from cama.readers.draft import Draft
from cama.readers.json_sheet import JSON_START, json_sheet
from cama.readers.matrix import array_legs, sheet_legs
from cama.readers.options import TABLE_ROLES, Options
from cama.readers.orlibrary import OR_LIBRARY_START, parse_or_library
from cama.readers.sheet import Sheet, text_sheet
from cama.readers.stops import read_stops
from cama.readers.table import frame_table, sheet_table, unknown_layout
from cama.readers.text import decode, naming, read_bytes
from cama.readers.tsplib import parse_tsplib
from cama.readers.workbook import WORKBOOK_STARTS, workbook_sheet

TSPLIB_SIGNS = re.compile(
    r"^[ \t]*((DEMAND|NODE_COORD|EDGE_WEIGHT)_SECTION|EDGE_WEIGHT_TYPE|CUST NO\. +XCOORD)",
    re.IGNORECASE | re.MULTILINE,
)
WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
PathLike = str | os.PathLike[str]


def load(
    source: Any,
    *,
    rounding: str | None = None,
    capacity: float | None = None,
    demand: float | None = None,
    vehicles: int | None = None,
    max_route_length: float | None = None,
    speed: float | None = None,
    depot: str | int | None = None,
    matrix: Any = None,
    depot_at: Sequence[float] | str | None = None,
    columns: Mapping[str, str | int] | None = None,
    ignore: Iterable[str] | str = (),
    keep: Iterable[str] | str = (),
    decimal: str | None = None,
    leg_unit: str | None = None,
    service_unit: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    matrix_sheet: str | None = None,
) -> Instance:
    """Read an instance from a file, a benchmark's name, "example" or a DataFrame.

    Each option that is given replaces what the source says. `rounding` is "nearest" or "none",
    `demand` is that of every customer, `depot` an id, `depot_at` a position, and `matrix` holds
    road distances: a file, a DataFrame or an array. With a `speed` in km/h, the route limit is in
    minutes. `columns` gives the heading of a role, as in {"demand": "boxes"}.

    What can be understood in two ways is refused, and the error names the keyword that settles it.
    The instance's `notes` say what was chosen. Its `warnings` are each issued as a UserWarning.
    """
    options = Options(
        rounding=rounding,
        capacity=capacity,
        demand=demand,
        vehicles=vehicles,
        max_route_length=max_route_length,
        speed=speed,
        depot=depot,
        depot_at=depot_at,
        has_matrix=matrix is not None,
        columns=columns,
        ignore=ignore,
        keep=keep,
        decimal=decimal,
        leg_unit=leg_unit,
        service_unit=service_unit,
        encoding=encoding,
    )
    if isinstance(source, Instance) and options.are_empty():
        return source
    # Several instances are built on the way, but only the last one's warnings are issued.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        draft, origin = _read(source, sheet, options)
        if ignored := options.ignore + options.left_out:
            draft.notes.append(f"Ignored as requested: {listed(ignored, 60)}.")
        if matrix_sheet is None and not origin.lower().endswith(WORKBOOKS):
            matrix_sheet = sheet  # The matrix is the only workbook.
        if matrix is not None:
            _use_matrix(draft, matrix, matrix_sheet, options)
        with naming(origin):
            instance = checked_instance(draft, options)
    for warning in instance.warnings:
        warnings.warn(warning, stacklevel=2)
    return instance


def _read(source: Any, sheet: str | None, options: Options) -> tuple[Draft, str]:
    """What the source says, and its name for messages."""
    if isinstance(source, Instance):
        return _without_table(Draft.of(source), options), source.name
    if isinstance(source, str | os.PathLike):
        return _read_file(source, sheet, options), os.fspath(source)
    if not hasattr(source, "columns") or not hasattr(source, "iloc"):  # Spares importing pandas.
        mend = "give a path, a benchmark's name or a DataFrame, or build an Instance from arrays"
        raise CamaError(f"cannot load a {type(source).__name__}: {mend}")
    with naming("the DataFrame"):
        return read_stops(frame_table(source), "table", options), "the DataFrame"


def _read_file(source: PathLike, sheet: str | None, options: Options) -> Draft:
    # A name wins over a file of that name, so that it means the same in every folder.
    wanted = CATALOGUE.get(source) if isinstance(source, str) else None
    path = DATA / "example.vrp" if source == "example" else locate(wanted) if wanted else source
    file = Path(Path(path).name.removesuffix(".gz"))
    if not os.path.exists(os.path.expanduser(path)):
        known = {name.casefold(): name for name in (*CATALOGUE, "example")}
        similar = difflib.get_close_matches(file.name[:60].casefold(), known, n=1, cutoff=0.7)
        guess = f"; did you mean {known[similar[0]]}?" if similar else ""
        with naming(path):
            raise CamaError(f"no such file or benchmark{guess}")
    with _opened(path, sheet, "sheet", options) as (content, notes):
        if isinstance(content, Sheet):
            draft = read_stops(sheet_table(content, options), file.stem, options)
        elif TSPLIB_SIGNS.search(content) or OR_LIBRARY_START.match(content):
            draft = _read_instance_file(content, file.stem, wanted, options)
        elif file.suffix.lower() in (".vrp", ".tsp") and not options.columns:
            raise CamaError(f"this is no VRPLIB file: {unknown_layout()}")
        else:
            draft = read_stops(sheet_table(text_sheet(content), options), file.stem, options)
    draft.notes += notes
    return draft


@contextmanager
def _opened(
    path: PathLike, sheet: str | None, keyword: str, options: Options
) -> Iterator[tuple[Sheet | str, list[str]]]:
    """A sheet or else text, and notes on what was guessed, which may be the cause of an error."""
    with naming(path):
        content: Sheet | str
        notes: list[str] = []
        hints = []
        if (data := read_bytes(path)).startswith(WORKBOOK_STARTS):
            content = workbook_sheet(data, sheet, keyword, options)
        else:
            content, notes = decode(data, options.encoding)
            if JSON_START.match(content) or str(path).lower().endswith(".json"):
                content = json_sheet(content, sheet, keyword)
                hints.append("Lines count the JSON list's items, after one line for any keys.")
        del data  # As large as the text, and no longer needed.
        notes += content.notes if isinstance(content, Sheet) else []
        try:
            yield content, notes
        except CamaError as error:
            more = " ".join(notes + hints)
            raise CamaError(f"{error} ({more})" if more else str(error)) from None


def _read_instance_file(text: str, name: str, wanted: Entry | None, options: Options) -> Draft:
    keyed = bool(TSPLIB_SIGNS.search(text))
    draft = (
        parse_tsplib(text, name, options.ignore, options) if keyed else parse_or_library(text, name)
    )
    entry = recognise(draft, name)
    if keyed and options.ignore and not entry:  # Less a key, a benchmark rounds as ever.
        with suppress(CamaError):
            if recognise(whole := parse_tsplib(text, name, [], options), name):
                draft.rounding, draft.rounding_is_default = whole.rounding, False
    if wanted and not options.ignore and (entry != wanted or draft.vehicles):
        raise CamaError(f"this is not {wanted.name}; replace it with {wanted.url}")
    return _without_table(draft, options, has_keys=keyed)


def _without_table(draft: Draft, options: Options, *, has_keys: bool = False) -> Draft:
    if options.columns.keys() & TABLE_ROLES or options.depot_at:
        both = f"{option(columns=...)} and {option(depot_at=...)}"
        raise CamaError(f"this is no table, so {both} do not apply")
    if options.ignore and not has_keys:
        raise CamaError(f"this has no columns or keys, so {option(ignore=...)} does not apply")
    if options.depot is not None:
        draft.choose_depot(draft.row_of_depot(options.depot), "as requested")
    return draft


def _use_matrix(draft: Draft, matrix: Any, sheet: str | None, options: Options) -> None:
    require_size(len(draft.ids) - 1, matrix=True)
    if isinstance(matrix, str | os.PathLike):
        with _opened(matrix, sheet, "matrix_sheet", options) as (content, notes):
            cells = content if isinstance(content, Sheet) else text_sheet(content)
            legs = sheet_legs(cells, draft, options)
        draft.notes += [f"Matrix: {note}" for note in notes]
    else:
        legs = array_legs(matrix, draft, options)
    draft.matrix, draft.leg_unit, draft.rounding = legs.matrix, legs.unit, "none"
    draft.notes += legs.notes
    # Coordinates now serve plots alone, and GREAT_CIRCLE only marks them as places on a map.
    if draft.metric == "GEO" and draft.coordinates is not None:
        draft.coordinates = geo_degrees(draft.coordinates)
    draft.metric = "GREAT_CIRCLE" if draft.metric in ("GEO", *IN_DEGREES) else "EXPLICIT"
