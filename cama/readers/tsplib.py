"""The meaning of a VRPLIB file: TSPLIB's CVRP, as LKH-3, VRPH and OptaPlanner extend it."""

import re

import numpy as np

from cama.problem.distances import METRICS, OWN_ROUNDING, axes
from cama.problem.errors import CamaError, option, quoted
from cama.problem.limits import MAX_MAGNITUDE, require_size
from cama.problem.validation import fleet, positive, within
from cama.readers.cells import is_number
from cama.readers.draft import Draft
from cama.readers.headings import unit_of
from cama.readers.options import Options
from cama.readers.text import naming, parse_number
from cama.readers.tsplib_syntax import Part, split_parts, unsupported_feature

TYPES = ("CVRP", "ACVRP", "DCVRP", "DVRP", "VRP")
TRIANGLE = re.compile("(?P<half>UPPER|LOWER)(?P<diagonal>_DIAG)?_(?P<by>ROW|COL)")
EXACT = {"EXACT_2D": "EUC_2D", "EXACT_3D": "EUC_3D"}
NODE_ID = re.compile(r"\+?(\d{1,18})(\.0*)?")


def parse_tsplib(text: str, name: str, ignore: list[str], options: Options) -> Draft:
    """Nodes are matched by id and put in its order, whatever the order of the rows."""
    parts = split_parts(text, ignore)
    if (part := parts.get("TYPE")) and (kind := part.value.upper()) not in TYPES:
        if feature := unsupported_feature(kind):
            raise part.error(f"{feature} are not supported (TYPE {quoted(kind)})")
        mend = f"use {option(ignore='TYPE')} if it is one"
        raise part.error(f"TYPE must be CVRP, not {quoted(part.value)}; {mend}")
    dimension = _dimension(parts)
    if "DEMAND_SECTION" not in parts and options.demand is None:
        mend = f"{option(demand=1)} gives each customer that demand"
        raise CamaError(f"there is no DEMAND_SECTION; {mend}")
    metric = _metric(parts)
    listing = parts.get("DEMAND_SECTION") or parts.get("NODE_COORD_SECTION")
    nodes = sorted(_node(words[0], line) for line, words in listing.rows) if listing else []
    if dimension and not listing:
        nodes = list(range(1, int(float(dimension.value)) + 1))
    if not nodes:
        raise CamaError("there are no nodes: list them in a DEMAND_SECTION")

    def column(keyword: str, what: str, width: int = 1) -> np.ndarray:
        rows, values = _read_section(parts[keyword], dimension, what, width)
        for node in sorted(rows.keys() ^ {*nodes}):
            lacking = listing if listing and node in rows else parts[keyword]
            raise lacking.error(f"{lacking.keyword} has no row for node {node}")
        return values[[rows[node] for node in nodes]]

    name = parts["NAME"].value.strip('"') or name if "NAME" in parts else name
    draft = Draft(name=name, ids=list(map(str, nodes)), demands=np.zeros(len(nodes)))
    draft.metric = EXACT.get(metric, metric)
    draft.rounding = "none" if metric in (*EXACT, "EXPLICIT", "GREAT_CIRCLE") else "nearest"
    draft.rounding_is_default = draft.rounding == "nearest" and metric not in OWN_ROUNDING
    if "EDGE_WEIGHT_TYPE" not in parts and metric != "EXPLICIT":
        draft.notes.append("There is no EDGE_WEIGHT_TYPE, so legs are Euclidean and unrounded.")
    if "DEMAND_SECTION" in parts:
        draft.demands = column("DEMAND_SECTION", "demand")[:, 0]
    if metric != "EXPLICIT":
        draft.coordinates = column("NODE_COORD_SECTION", "coordinate", axes(metric))
        if metric == "GEO":
            _require_minutes(draft.coordinates, parts["EDGE_WEIGHT_TYPE"])
    else:
        draft.matrix = _matrix(parts, len(nodes))
        for keyword in ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION"):  # Only for plots.
            if keyword in parts and parts[keyword].rows:
                width = 3 if any(map(is_number, parts[keyword].rows[0][1][3:4])) else 2
                draft.coordinates = column(keyword, "coordinate", width)
    if "SERVICE_TIME_SECTION" in parts:
        if "SERVICE_TIME" in parts:
            raise parts["SERVICE_TIME"].error("give SERVICE_TIME or its section, not both")
        draft.service_times = column("SERVICE_TIME_SECTION", "service time")[:, 0]
    if section := parts.get("NODE_COORD_SECTION"):
        start = 1 + axes(metric)
        names = {_node(words[0], line): " ".join(words[start:]) for line, words in section.rows}
        draft.labels = {"": [names.get(node, "") for node in nodes]}
    _read_limits(parts, draft)
    _read_dialects(parts, draft)
    _read_depot(parts.get("DEPOT_SECTION"), draft, other_depot=options.depot is not None)
    return draft


def _dimension(parts: dict[str, Part]) -> Part | None:
    if part := parts.get("DIMENSION"):
        if not NODE_ID.fullmatch(part.value):
            raise part.error(f"DIMENSION must be a number of nodes, not {quoted(part.value)}")
        with naming(f"line {part.line}: DIMENSION"):
            require_size(int(float(part.value)) - 1, matrix="EDGE_WEIGHT_SECTION" in parts)
    return part


def _metric(parts: dict[str, Part]) -> str:
    part, matrix = parts.get("EDGE_WEIGHT_TYPE"), parts.get("EDGE_WEIGHT_SECTION")
    if part is None:
        if matrix is None and "NODE_COORD_SECTION" not in parts:
            raise CamaError("there is no NODE_COORD_SECTION and no EDGE_WEIGHT_SECTION")
        return "EXPLICIT" if matrix else "EXACT_2D"
    metric = part.value.upper()
    if metric not in (known := (*METRICS, *EXACT)):
        raise part.error(f"EDGE_WEIGHT_TYPE {quoted(metric)} is not one of {', '.join(known)}")
    if matrix and metric != "EXPLICIT":
        raise matrix.error(f"a matrix needs EDGE_WEIGHT_TYPE EXPLICIT, not {metric}")
    needed = "EDGE_WEIGHT_SECTION" if metric == "EXPLICIT" else "NODE_COORD_SECTION"
    if needed not in parts:
        raise part.error(f"EDGE_WEIGHT_TYPE is {metric}, but there is no {needed}")
    return metric


def _require_minutes(points: np.ndarray, part: Part) -> None:
    """Published files have some minutes over 59, but only ever two decimals."""
    minutes = (np.abs(points) % 1 * 100).round(6)
    for value in points[(minutes >= 60) & (minutes % 1 > 0)]:
        cause = f"GEO takes degrees and minutes, which {value:.12g} is not"
        raise part.error(f"{cause}; for decimal degrees, write GREAT_CIRCLE in its place")


def _node(word: str, line: int) -> int:
    if match := NODE_ID.fullmatch(word):
        return int(match[1])
    raise CamaError(f"line {line}: a node's id must be a whole number from 0, not {quoted(word)}")


def _read_section(
    section: Part, dimension: Part | None, what: str, width: int
) -> tuple[dict[int, int], np.ndarray]:
    """The row of each node, and the rows' numbers."""
    rows: dict[int, int] = {}
    values, places = [], []
    for line, words in section.rows:
        if what == "coordinate" and not all(map(is_number, words[width + 1 :])):
            words = words[: width + 1]  # The rest is the node's name.
        if len(words) != width + 1:
            wanted = f"must hold an id and {width} {what}{'s' * (width > 1)}"
            row = quoted(" ".join(words))
            raise CamaError(f"line {line}: a row of {section.keyword} {wanted}, not {row}")
        if (node := _node(words[0], line)) in rows:
            raise CamaError(f"line {line}: the id {node} is repeated in {section.keyword}")
        rows[node] = len(rows)
        places.append(f"line {line}: the {what} of node {node}")
        values.append([parse_number(word, places[-1]) for word in words[1:]])
    if dimension and len(rows) != float(dimension.value):
        stated = f"DIMENSION on line {dimension.line} is {dimension.value}"
        raise section.error(f"{section.keyword} has {len(rows)} rows, but {stated}")
    lowest = -MAX_MAGNITUDE if what == "coordinate" else 0
    return rows, within(np.array(values), lambda row, _: places[row], lowest)


def _matrix(parts: dict[str, Part], size: int) -> np.ndarray:
    section, part = parts["EDGE_WEIGHT_SECTION"], parts.get("EDGE_WEIGHT_FORMAT")
    layout = part.value.upper() if part else "FULL_MATRIX"
    expected = size * size
    if form := TRIANGLE.fullmatch(layout):
        expected = size * (size + 1 if form["diagonal"] else size - 1) // 2
    elif part and layout != "FULL_MATRIX":
        known = "FULL_MATRIX or a triangle, such as LOWER_ROW or UPPER_DIAG_COL"
        raise part.error(f"EDGE_WEIGHT_FORMAT {quoted(layout)} is not {known}")
    if len(section.numbers) != expected:
        needs = f"EDGE_WEIGHT_FORMAT {layout} needs {expected} for {size} nodes"
        raise section.error(f"EDGE_WEIGHT_SECTION has {len(section.numbers)} numbers, but {needs}")
    require_size(size - 1, matrix=True)
    numbers = np.asarray(section.numbers)
    if not form:
        return numbers.reshape(size, size)
    triangle = np.tri(size, k=0 if form["diagonal"] else -1, dtype=bool)
    matrix = np.zeros((size, size))
    # The matrix is symmetric, so one triangle by columns is the other by rows.
    upper = (form["half"] == "UPPER") == (form["by"] == "ROW")
    matrix[triangle.T if upper else triangle] = numbers
    return np.maximum(matrix, matrix.T)


def _read_limits(parts: dict[str, Part], draft: Draft) -> None:
    for keyword in filter(parts.get, ("CAPACITY", "DISTANCE", "VEHICLES", "SERVICE_TIME")):
        with naming(f"line {parts[keyword].line}"):
            number = parse_number(parts[keyword].value, keyword)
            if keyword == "CAPACITY":
                draft.capacity = positive(number, keyword)
            elif keyword == "VEHICLES":
                draft.vehicles = fleet(number)
            elif keyword == "SERVICE_TIME":
                draft.service_times = within(np.array(number), lambda: "SERVICE_TIME")
            elif number != 0 and number <= MAX_MAGNITUDE:  # 0 or a huge number is "no limit".
                draft.max_route_length = positive(number, keyword)


def _read_dialects(parts: dict[str, Part], draft: Draft) -> None:
    if part := parts.get("EDGE_WEIGHT_UNIT_OF_MEASUREMENT"):
        draft.leg_unit = unit_of(part.value)
        draft.notes.append(f"The unit of distance is {quoted(part.value)}.")
    if part := parts.get("BEST_KNOWN"):
        cost = parse_number(part.value, f"line {part.line}: BEST_KNOWN")
        if 0 < cost <= MAX_MAGNITUDE:  # Files write 0 or inf for "unknown".
            draft.stated_best = cost
    if not (part := parts.get("SCALE")):
        return
    # LKH-3 counts in whole numbers, and keeps decimals by scaling a leg before it rounds it.
    scale = positive(part.value, f"line {part.line}: SCALE")
    if draft.rounding == "none" or draft.metric.startswith("GEO") or draft.coordinates is None:
        draft.notes.append(f"SCALE {scale:.12g} is not applied: lengths are in the file's unit.")
    elif scale != 1:
        draft.coordinates, draft.leg_unit = draft.coordinates * scale, ""
        draft.service_times = draft.service_times * scale
        draft.max_route_length = draft.max_route_length and draft.max_route_length * scale
        draft.notes.append(f"Coordinates, lengths and times are multiplied by SCALE {scale:.12g}.")


def _read_depot(section: Part | None, draft: Draft, *, other_depot: bool) -> None:
    """With `other_depot` the user chooses the depot, so the file's own may have a demand."""
    rows = section.rows if section else []
    depots = [(_node(word, line), line) for line, words in rows for word in words if word != "-1"]
    if len({node for node, _ in depots}) > 1:
        listed = ", ".join(str(node) for node, _ in depots[:5])
        raise CamaError(f"line {depots[1][1]}: several depots are not supported (nodes {listed})")
    if depots:
        node, line = depots[0]
        if str(node) not in draft.ids:
            raise CamaError(f"line {line}: the depot {node} is not one of the nodes")
        draft.depot, cause = draft.ids.index(str(node)), f"line {line}: the depot"
        if draft.depot:
            draft.choose_depot(draft.depot, "as DEPOT_SECTION says")
    else:
        draft.choose_depot(0, "the lowest id, since the file names none")
        cause = "no DEPOT_SECTION names the depot, and the first node"
    if (demand := draft.demands[draft.depot]) and not other_depot:
        who = f"{cause}, {draft.ids[draft.depot]}"
        raise CamaError(f"{who}, has demand {demand:.12g}, but a depot's must be 0")
