"""Which row of a table is the depot."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from cama.problem.errors import CamaError, listed, option, quoted
from cama.readers.draft import Draft
from cama.readers.headings import in_words
from cama.readers.options import Options
from cama.readers.table import Table

WORD = r"(?<![^\W\d_])({})(?![^\W\d_])"
DEPOT = "d[eé]p[oô]t"
STORE = "warehouse|hub|dc|distribution.cent(er|re)|base|lager|almac[eé]n|entrep[oô]t|magazzino"
PREMISES = "hq|head.?(office|quarters)|plant|factory|yard|start|origin"
ENDS = "end|finish"  # Without demand, a second depot.
OUR = "((main|central|our|the) )?"
EXACTLY_DEPOT = re.compile(f"^{DEPOT}$", re.IGNORECASE)
PLAINLY_DEPOT = re.compile(rf"^{OUR}{DEPOT}([\W_]*\d*| \(.*\))$", re.IGNORECASE)
PLAINLY_STORE = re.compile(f"^{OUR}({STORE}|{PREMISES})$", re.IGNORECASE)
HOLDS_DEPOT = re.compile("(?<!home )(?<!office )" + WORD.format(DEPOT), re.IGNORECASE)  # Shops.
HOLDS_STORE = re.compile(WORD.format(STORE) + f"|^({PREMISES}|{ENDS})$", re.IGNORECASE)
YES, NO = ("1", "true", "yes", "y", "x", "depot"), ("", "0", "false", "no", "n")
Columns = list[Sequence[str]]


def find_depot(
    draft: Draft, table: Table, names: list[int], kinds: list[int], options: Options
) -> tuple[int | None, str]:
    """The depot's row, or None if the user adds one that the table lacks; and the reason."""
    if options.depot is not None:
        if options.depot_at or options.has_matrix:
            return draft.row_called(options.depot), "as requested"
        return draft.row_of_depot(options.depot), "as requested"
    marks = [_read_kinds(table, column) for column in kinds]
    texts = marks + [table.columns[column] for column in names]
    idle = np.flatnonzero(draft.demands == 0).tolist()
    marked = _rows(EXACTLY_DEPOT, texts, range(len(draft.ids))) | _rows(PLAINLY_DEPOT, texts, idle)
    marked |= _rows(HOLDS_DEPOT, marks, idle) | _rows(HOLDS_STORE, marks, idle)
    if marked and draft.demands.any():
        marked |= _rows(HOLDS_DEPOT, texts, idle)
    if len(marked) > 1:
        both = (f"{quoted(draft.ids[row])} on {table.places[row]}" for row in sorted(marked)[:2])
        cause = f"several depots are not supported ({', '.join(both)})"
        one = option(depot=draft.ids[min(marked)])
        raise CamaError(f"{cause}; {one} takes one, and visits the others")
    if marked:
        return marked.pop(), "the row so named"
    if options.depot_at:
        return None, "as requested"
    if options.demand and not draft.demands.any():
        likely = _likely_by_name(draft, texts)
    else:
        likely = _likely_by_demand(draft, texts, marks)
    if len(likely) == 1:
        return min(likely), "the row so named" if min(likely) else "the first row"
    raise _which_depot(draft, table, texts, sorted(likely), options)


def _likely_by_name(draft: Draft, texts: Columns) -> set[int]:
    """Without demands, any row may be a delivery that must not be lost."""
    likely = _rows(PLAINLY_STORE, texts, range(len(draft.ids)))
    first = _rows(HOLDS_DEPOT, texts, [0]) | _rows(HOLDS_STORE, texts, [0])
    counted_from_zero = bool(texts) and draft.ids[0] == "0" and not likely
    return likely | first | ({0} if counted_from_zero else set())


def _likely_by_demand(draft: Draft, texts: Columns, marks: Columns) -> set[int]:
    idle, last = np.flatnonzero(draft.demands == 0).tolist(), len(draft.ids) - 1
    likely = _rows(HOLDS_DEPOT, texts, idle)
    if likely == {0}:
        return likely
    if draft.demands[0]:
        return likely or _rows(HOLDS_STORE, texts, idle)
    likely |= _rows(HOLDS_STORE, texts, idle) | _rows(PLAINLY_STORE, marks, range(last + 1))
    for kinds in marks:  # In any language, a depot's type is one that no customer has.
        of_customers = {kinds[row] for row in np.flatnonzero(draft.demands).tolist()} or {*kinds}
        likely |= {row for row in idle if kinds[row] and kinds[row] not in of_customers}
    # Tables put the depot first or last, unless they number the rows from it.
    if not likely and idle == [0, last] and last > 1 and draft.ids[0] not in ("0", "1"):
        likely = {last}
    return likely | {0}


def _which_depot(
    draft: Draft, table: Table, texts: Columns, likely: list[int], options: Options
) -> CamaError:
    everywhere = range(len(draft.ids))
    alike = _rows(HOLDS_DEPOT, texts, everywhere) or _rows(PLAINLY_STORE, texts, everywhere)
    idle = [draft.ids[row] for row in np.flatnonzero(draft.demands == 0)]
    row = min(likely or alike or [0])
    who, demand = draft.ids[row], f"has demand {draft.demands[row]:.12g}"
    mend = f"use {option(depot=...)} with its id"
    if likely:
        cause = f"the depot may be any of {listed([draft.ids[row] for row in likely])}"
    elif not draft.demands.any():
        cause = "no row is named depot, and no demand of 0 shows which it is"
    elif alike and draft.demands[row]:
        cause = f"the row {quoted(who)} is named like a depot, but {demand}"
        mend = f"{option(depot=who)} drops that demand"
    else:
        cause = f"no row is named depot, and the first, {quoted(draft.ids[0])}, has a demand"
        mend += f" (without demand: {listed(idle)})" if idle else ""
    add = option(depot="LABEL") if options.has_matrix else option(depot_at="A,B")
    return CamaError(f"{table.places[row]}: {cause}; {mend}; {add} adds one that the table lacks")


def _rows(word: re.Pattern[str], texts: Columns, among: Iterable[int]) -> set[int]:
    return {row for row in among for column in texts if word.search(column[row])}


def _read_kinds(table: Table, column: int) -> Sequence[str]:
    """A column that tells the depot from the customers, in words or as yes and no."""
    cells, heading = table.columns[column], table.headings[column]
    if not re.search("depot|warehouse", in_words(heading)):
        return cells
    if len(served_from := {cell for cell in cells if cell.casefold() not in YES + NO}) > 1:
        cause = f"several depots are not supported ({listed(sorted(served_from), 3)})"
        mend = f"{option(ignore=table.typed(column))} to do without it"
        raise table.error(f"{cause}, as in the column {quoted(heading)}", mend)
    telling = len(set(cells)) > 1  # The same in every row only says where all are served from.
    return ["depot" if telling and cell.casefold() in YES else "" for cell in cells]
