"""The readable summary of a result, for a terminal and for a notebook."""

import math
import textwrap
from html import escape

from cama.output.answer import Answer
from cama.output.formats import describe_routes
from cama.output.text import count, number, printable
from cama.problem.errors import WARNING
from cama.problem.instance import Instance
from cama.readers.draft import NUMBERED
from cama.readers.headings import SECONDS, SOME_TIME

LINE_WIDTH = 100
METRIC_NAMES = {"EUC_2D": "Euclidean", "GREAT_CIRCLE": "great-circle km"}
ROUNDING_NAMES = {"none": "unrounded", "nearest": "each leg rounded"}


def describe_distances(instance: Instance) -> str:
    metric, rounding = instance.metric, instance.rounding
    source = METRIC_NAMES.get(metric, metric) if instance.matrix is None else "from the matrix"
    source += f", in {instance.leg_unit}" if instance.leg_unit not in ("", SOME_TIME) else ""
    legs = ROUNDING_NAMES.get(rounding, f"each leg rounded {rounding}")
    return f"{source}, {legs} (rounding: {rounding})"


def plain_notes(instance: Instance) -> list[str]:
    return [note for note in instance.notes if not note.startswith(WARNING)]


def describe_cost(result: Answer) -> str:
    text = f"{number(result.cost)} with {count(len(result.routes), 'route')}"
    if result.gap is not None and (best_known := result.instance.best_known):
        # "z" shows as 0.00 the -0.00 of a record that was published with few digits.
        text += f", gap {result.gap:z.2f}% to the best known {number(best_known)}"
    return text


def as_text(result: Answer) -> str:
    timing = f"{result.seconds:.2f} s"
    if result.compile_seconds >= 1:
        timing += f", and {result.compile_seconds:.0f} s to prepare the compiled code"
    lines = [f"{label:<10} {text}" for label, text in [*_facts(result), ("Time", timing)]]
    if result.routes:
        rows = _route_table(result)
        widths = [max(len(row[column]) for row in rows) for column in range(len(rows[0]) - 1)]
        wrapper = textwrap.TextWrapper(LINE_WIDTH, break_long_words=False, break_on_hyphens=False)
        lines.append("")
        for *numbers, stops in rows:
            start = "  ".join(map(str.rjust, numbers, widths)) + "  "
            wrapper.initial_indent, wrapper.subsequent_indent = start, " " * len(start)
            lines += wrapper.wrap(stops)
    return "\n".join(lines)


def as_html(result: Answer) -> str:
    """The summary without the clock, so that a repeatable run displays the same every time."""
    facts = [_cell("th", label) + _cell("td", text) for label, text in _facts(result)]
    routes = []
    for index, (*numbers, stops) in enumerate(_route_table(result)):
        tag = "td" if index else "th"
        routes.append("".join(_cell(tag, n, "right") for n in numbers) + _cell(tag, stops))
    scrolling = f'<div style="max-height:30em;overflow:auto">{_table(routes)}</div>'
    return f'<div class="tex2jax_ignore mathjax_ignore">{_table(facts)}{scrolling}</div>'


def _table(rows: list[str]) -> str:
    return "<table>\n" + "".join(f"<tr>{row}</tr>\n" for row in rows) + "</table>"


def _cell(tag: str, text: str, align: str = "left") -> str:
    # MathJax does not look for a formula across elements, whatever classes a front end keeps.
    content = escape(text).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")
    return f'<{tag} style="text-align:{align}">{content}</{tag}>'


def _facts(result: Answer) -> list[tuple[str, str]]:
    instance = result.instance
    problem = [count(instance.customers, "customer"), f"capacity {number(instance.capacity)}"]
    if math.isfinite(instance.max_route_length):
        limit = number(instance.max_route_length * (instance.pace or 1))
        problem.append(f"route limit {limit}" + (" min" if instance.pace else ""))
    if instance.vehicles is not None:
        problem.append(f"at most {count(instance.vehicles, 'vehicle')}")
    facts = [
        ("Instance", f"{instance.name}: {', '.join(problem)}"),
        ("Depot", instance.ids[0]),
        ("Distances", describe_distances(instance)),
        *(("Note", note) for note in plain_notes(instance)),
        *(("Warning", warning) for warning in instance.warnings),
        ("Search", _describe_search(result)),
        ("Cost", describe_cost(result)),
    ]
    return [(label, printable(text)) for label, text in facts]


def _describe_search(result: Answer) -> str:
    work = count(result.evaluations, "iteration" if result.algorithm == "plus" else "evaluation")
    ending = {
        "best_known": "reached the best-known cost",
        "stagnation": "stopped improving",
        "interrupt": "interrupted, best solution so far",
        "trivial": "nothing to search",
        "error": "ended by an error, best solution so far",
    }.get(result.stopped_by.partition(":")[0])
    limit = f"time limit {number(result.time_limit)} s" if result.time_limit else None
    return ", ".join(filter(None, [result.algorithm, f"seed {result.seed}", limit, work, ending]))


def _route_table(result: Answer) -> list[list[str]]:
    instance = result.instance
    columns = {"route": "Route", "load": "Load", "length": "Length"}
    # Without a route limit, nothing has made sure that service and legs share a unit.
    adds_up = math.isfinite(instance.max_route_length) or instance.leg_unit in SECONDS
    if instance.pace:
        columns["duration"] = "Minutes"
    elif instance.service_times.any() and adds_up:
        columns["duration"] = "Duration"
    names = "row number" if NUMBERED in instance.notes else "the input's ids"
    rows = [[*columns.values(), f"Stops, by {names}"]]
    for route in describe_routes(result):
        rows.append([*(number(route[c]) for c in columns), printable(" > ".join(route["ids"]))])
    return rows
