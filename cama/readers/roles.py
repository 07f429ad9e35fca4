"""Which column of a table holds what."""

import re
from typing import NamedTuple

from cama.problem.errors import CamaError, option, quoted
from cama.problem.labels import loosely, only_count
from cama.readers.headings import EARTH, NUMBERING, NUMERIC_ROLES, PLANE, in_words, role_of
from cama.readers.options import TABLE_ROLES, Options
from cama.readers.positions import find_pair_column
from cama.readers.table import Table
from cama.readers.text import naming

PIECES = re.compile(r"(^|_)(boxes|cases|crates|cartons|parcels|packages|pieces|units)$")


class Roles(NamedTuple):
    columns: dict[str, int]  # Two roles share a column that holds whole positions.
    spare: list[int]  # The other columns that hold anything and are not ignored.
    notes: list[str]


def find_roles(table: Table, options: Options) -> Roles:
    """The columns that the user chose, and those of the other numeric roles by their headings."""
    around = set(map(loosely, [*table.titles, *table.sheet.beside]))
    around -= set(map(loosely, table.headings))
    with naming(table.header_place):
        ignored = {table.locate(own) for own in options.ignore if loosely(own) not in around}
        chosen = {role: own for role, own in options.columns.items() if role in TABLE_ROLES}
        columns = {role: table.locate(heading) for role, heading in chosen.items()}
        columns |= _by_heading(table, columns, ignored)
        _require_complete(table, columns, options)
    taken = ignored.union(k for role, k in columns.items() if role != "index")  # It may be the id.
    spare = [k for k, cells in enumerate(table.columns) if k not in taken and any(cells)]
    notes: list[str] = []
    if not columns.keys() & (PLANE + EARTH):
        pair, notes = find_pair_column(table, spare, options.has_matrix)
        columns |= pair
        spare = [k for k in spare if k not in pair.values()]
    if "demand" in columns:
        heading = quoted(table.headings[columns["demand"]])
        if options.demand:
            notes.append(f"{option(demand=...)} replaces the column {heading}.")
        elif "demand" not in chosen and role_of(table.headings[columns["demand"]])[1]:
            _require_demand(table, columns["demand"], spare)
            notes.append(f"The demands are read from {heading}.")
        if not options.demand and (line := table.sheet.merged.get(columns["demand"])):
            cause = "rows share one demand in merged cells"
            raise CamaError(f"line {line}: {cause}; give each its own")
    return Roles(columns, spare, notes)


def _by_heading(table: Table, chosen: dict[str, int], ignored: set[int]) -> dict[str, int]:
    wanted = set(NUMERIC_ROLES) - chosen.keys()
    for pair, other in ((PLANE, EARTH), (EARTH, PLANE)):
        if chosen.keys() & pair:
            wanted -= set(other)
    taken = ignored.union(chosen.values())
    found = [(*role_of(heading), k) for k, heading in enumerate(table.headings) if k not in taken]
    found = [(role, rank, k) for role, rank, k in found if not _is_level_of_service(table, k)]
    columns = {}
    for role in sorted(wanted):
        if ranked := sorted((rank, k) for own, rank, k in found if own == role):
            columns[role] = table.surest(role, ranked)
    return columns


def _is_level_of_service(table: Table, column: int) -> bool:
    """Under the bare heading Service may stand words, such as express."""
    if in_words(table.headings[column]) != "service":
        return False
    return not re.search(r"\d|=", "".join(table.columns[column]))


def _require_complete(table: Table, columns: dict[str, int], options: Options) -> None:
    if "demand" not in columns and options.demand is None:
        chosen, same = option(columns={"demand": "HEADING"}), option(demand=1)
        mend = f"{chosen}, or {same} to give each stop that demand"
        raise table.error("there is no demand column", mend)
    if columns.keys() & PLANE and columns.keys() & EARTH:
        pairs = ([role for role in pair if role in columns] for pair in (EARTH, PLANE))
        choices = (option(columns={r: table.typed(columns[r]) for r in own}) for own in pairs)
        raise table.error("there are both x/y and latitude/longitude columns", " or ".join(choices))
    for present, partner in (PLANE, PLANE[::-1], EARTH, EARTH[::-1]):
        if present in columns and partner not in columns:
            cause = f"there is {present} but no {partner} column"
            raise table.error(cause, option(columns={partner: "HEADING"}))


def _require_demand(table: Table, column: int, spare: list[int]) -> None:
    """A heading such as Load or weight holds the demand only if nothing speaks against it."""
    heading, cells = table.headings[column], list(table.columns[column][:30])
    others = [k for k in spare if table.headings[k] and not role_of(table.headings[k])[0]]
    if NUMBERING.search(heading) or (others and len(cells) > 4 and only_count(cells)):
        cause = f"{quoted(heading)} may number things, and not hold the demand"
        other = option(columns={"demand": "HEADING"}, ignore=table.typed(column))
        raise table.error(
            cause, f"{other} or else {option(columns={'demand': table.typed(column)})}"
        )
    pieces = [k for k in others if PIECES.search(in_words(table.headings[k]))]
    table.surest("demand", [(0, k) for k in (column, *pieces)])
