"""The `cama` command. Each subcommand imports what it needs, so that none waits for the others."""

import argparse
import dataclasses
import io
import math
import os
import sys
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib.util import find_spec
from time import perf_counter, process_time
from typing import Any, NoReturn

import cama
from cama.output.text import count, printable
from cama.problem.errors import ON_COMMAND_LINE, CamaError
from cama.search.settings import ALGORITHMS as PAPER_ALGORITHMS

FAILED, BAD_USAGE, INTERRUPTED = 1, 2, 130
INSTANCE_OPTIONS = (
    *("rounding", "capacity", "vehicles", "max_route_length", "depot", "depot_at", "matrix"),
    *("demand", "ignore", "encoding", "sheet", "matrix_sheet"),
    *("speed", "keep", "decimal", "leg_unit", "service_unit"),
)
SEARCH_OPTIONS = ("algorithm", "seed", "evaluations", "stagnation", "workers", "start")
REPEATABLE: dict[str, Any] = {"action": "append", "default": []}
# What the search gets when reading took the whole time limit: enough to return a first solution.
LEAST_SECONDS = 1e-3


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name that the terminal cannot show
    wording = ON_COMMAND_LINE.set(True)
    try:
        args = _parser().parse_args(_with_signs_kept(sys.argv[1:] if argv is None else argv))
        status = args.command(args)
        sys.stdout.flush()
        return status
    except UsageError as error:
        return _fail(str(error), BAD_USAGE)
    except KeyboardInterrupt:
        return _fail("interrupted", INTERRUPTED)
    except BrokenPipeError:
        # The reader has gone, as `head` does. Python would complain again on its last flush.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILED
    except MemoryError:
        return _fail("not enough memory", FAILED)
    except (CamaError, OSError) as error:
        return _fail(str(error), FAILED)
    finally:
        ON_COMMAND_LINE.reset(wording)


def _solve(args: argparse.Namespace) -> int:
    from cama.output.files import ALL_FORMATS, IMAGE_FORMATS, require_writable
    from cama.output.formats import as_json

    started, cpu_started = perf_counter(), process_time()
    instance = _load(args)
    reading, cpu_reading = perf_counter() - started, process_time() - cpu_started

    inputs = [path for path in (args.instance, args.matrix, args.start) if path]
    for paths, formats in ((args.output, ALL_FORMATS), (args.plot, IMAGE_FORMATS)):
        for path in paths:
            require_writable(path, instance, formats, inputs)

    seconds = args.seconds and max(args.seconds - reading, LEAST_SECONDS)
    options = _given(args, SEARCH_OPTIONS)
    result = cama.solve(instance, seconds=seconds, settings=dict(args.set), **options)
    wall, cpu = result.seconds + reading, result.cpu_seconds + cpu_reading
    limit = args.seconds or result.time_limit
    result = dataclasses.replace(result, seconds=wall, cpu_seconds=cpu, time_limit=limit)

    # A file that fails must cost neither the other files nor the printed routes.
    status = FAILED if result.failed else 0
    for path in (*args.output, *args.plot):
        try:
            result.save(path)
        except CamaError as error:
            status = _fail(str(error), FAILED)
    sys.stdout.write(as_json(result) if args.json else f"{result}\n")
    return status


def _check(args: argparse.Namespace) -> int:
    from cama.output.summary import describe_distances, plain_notes
    from cama.problem.plausible import require_real_roads
    from cama.readers.solution import read_solution
    from cama.readers.text import naming

    instance = _load(args)
    routes, stated_cost = read_solution(args.solution)
    with naming(args.solution):
        cost = cama.check(instance, routes, stated_cost)
        require_real_roads(instance, routes)
    print(f"Feasible: cost {cost:.10g} with {count(len(routes), 'route')}")
    print(f"Distances: {describe_distances(instance)}")
    for note in plain_notes(instance):
        print(f"Note: {printable(note)}")
    return 0


def _load(args: argparse.Namespace) -> "cama.Instance":
    options = _given(args, INSTANCE_OPTIONS)
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # Printed more plainly.
        instance = cama.load(args.instance, columns=dict(args.column), **options)
    for warning in instance.warnings:
        print(f"cama: warning: {printable(warning)}", file=sys.stderr)
    return instance


def _run(args: argparse.Namespace) -> int:
    _require_study_extra()
    from cama.study.runner import run

    return run(args.study, args.output, workers=args.workers, scheduler=args.scheduler)


def _verify(args: argparse.Namespace) -> int:
    _require_study_extra()
    from cama.study.verify import verify

    return verify(args.folders, **_given(args, ["replays"]))


def _require_study_extra() -> None:
    if not all(map(find_spec, ("dask", "distributed", "psutil"))):
        raise CamaError('this command needs Dask: in a clone of cama, pip install ".[study]"')


def _given(args: argparse.Namespace, names: Sequence[str]) -> dict[str, Any]:
    """The options that were typed. The rest keep the defaults of the function that they go to."""
    return {name: getattr(args, name) for name in names if getattr(args, name) is not None}


def _with_signs_kept(argv: Sequence[str]) -> list[str]:
    """argparse would take the -33.9,18.4 after --depot-at for an option."""
    words = iter(argv)
    return [f"{word}={next(words, '')}" if word == "--depot-at" else word for word in words]


def _fail(message: str, status: int) -> int:
    print(f"cama: {printable(message)}", file=sys.stderr)
    return status


class UsageError(Exception):
    """The command line itself is wrong."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see `{self.prog} --help`)")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="cama",
        description="Capacitated vehicle routing with CAMA+, and with Chen and Ong's CAMA.",
        epilog="Try: cama solve example --plot routes.png",
        allow_abbrev=False,  # An abbreviation that works today would break with a new option.
    )
    parser.add_argument("--version", action="version", version=f"cama {cama.__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, summary: str, run: Callable[..., int]) -> argparse.ArgumentParser:
        subparser = commands.add_parser(name, help=summary, description=f"{summary.capitalize()}.")
        subparser.allow_abbrev = parser.allow_abbrev
        subparser.set_defaults(command=run)
        return subparser

    _add_solve_arguments(command("solve", "find routes", _solve))

    check = command("check", "check a solution and recompute its cost", _check)
    _add_instance_arguments(check)
    check.add_argument("solution", metavar="FILE.sol", help="a solution in CVRPLIB's format")

    add = command("run", "run or resume a study", _run).add_argument
    add("study", metavar="STUDY.toml", help="instances, algorithms and seeds")
    add("--workers", type=int, metavar="N", help="processes of the local cluster")
    add("--scheduler", metavar="ADDRESS", help="a Dask scheduler, in place of a local cluster")
    add("--output", metavar="FOLDER", help="where the runs go (default: as the study says)")

    add = command("verify", "check stored runs and replay a sample", _verify).add_argument
    add("folders", nargs="+", metavar="FOLDER", help="a study's raw runs")
    add("--replays", type=int, metavar="N", help="how many runs to replay exactly")
    return parser


def _add_instance_arguments(parser: argparse.ArgumentParser) -> None:
    sources = (
        "a VRPLIB file, a table (CSV, workbook, JSON), a benchmark such as Golden_1, or `example`"
    )
    parser.add_argument("instance", metavar="INSTANCE", help=sources)
    add = parser.add_argument_group("the instance").add_argument
    add("--capacity", type=float, metavar="Q", help="what one vehicle carries")
    add("--demand", type=float, metavar="D", help="give every customer this demand")
    add("--vehicles", type=int, metavar="N", help="at most N routes")
    add("--max-route-length", type=float, metavar="L", help="limit on distance plus service time")
    add("--speed", type=float, metavar="KMH", help="makes that limit and service times minutes")
    add("--depot", metavar="ID", help="the depot's id (default: the row so named, else the first)")
    add("--depot-at", metavar="A,B", help="a table's depot, as x,y or latitude,longitude")
    add("--matrix", metavar="FILE", help="road distances: from row to column, or a from-to list")
    add("--rounding", choices=("nearest", "none"), help="of each leg (default: the format's own)")

    add = parser.add_argument_group(
        "how to read it",
        "A ROLE is id, x, y, latitude, longitude, demand, service or index; in a from-to list it "
        "is from, to or distance. A column's number, from 1, can stand for its HEADING. What can "
        "be understood in two ways is refused, and the error names the option that settles it.",
    ).add_argument
    add("--column", **REPEATABLE, type=_setting, metavar="ROLE=HEADING", help="what a column holds")
    add("--ignore", **REPEATABLE, metavar="NAME", help="leave out a column, a key or hidden-rows")
    add("--keep", **REPEATABLE, metavar="NAME", help="take as it stands what was refused")
    add("--decimal", metavar="MARK", help="the point or the comma, for numbers such as 1,500")
    add("--leg-unit", metavar="UNIT", help="km, m, miles, seconds, minutes or hours")
    add("--service-unit", metavar="UNIT", help="seconds, minutes or hours")
    add("--encoding", metavar="NAME", help="of the text, such as gbk or cp1250 (default: a guess)")
    add("--sheet", metavar="NAME", help="of a workbook (default: the first), or a list in JSON")
    add("--matrix-sheet", metavar="NAME", help="the same for the matrix")


def _add_solve_arguments(parser: argparse.ArgumentParser) -> None:
    _add_instance_arguments(parser)
    add = parser.add_argument_group("the search").add_argument
    add("--algorithm", choices=("plus", *PAPER_ALGORITHMS), help="(default: plus)")
    add("--seed", type=int, metavar="N", help="(default: 1)")
    add("--workers", type=int, metavar="N", help="cores for plus (default: 1)")
    add("--start", metavar="FILE.sol", help="a solution for plus to improve on")
    add("--set", **REPEATABLE, type=_setting, metavar="NAME=VALUE", help="change a setting")

    add = parser.add_argument_group(
        "when to stop",
        "At the first limit met, or on Ctrl-C. With none, plus takes a time that suits the size, "
        "and the others follow the paper: 300,000 evaluations or the best-known cost.",
    ).add_argument
    add("--seconds", type=_seconds, metavar="S", help="reading included, compilation not")
    add("--evaluations", "--iterations", type=int, metavar="N", help="repeats exactly")
    add("--stagnation", type=int, metavar="N", help="evaluations without a new best")

    add = parser.add_argument_group("output").add_argument
    add("--output", **REPEATABLE, metavar="FILE", help="write .sol, .json, .csv or .geojson")
    add("--plot", **REPEATABLE, metavar="FILE", help="draw the routes as .png, .pdf or .svg")
    add("--json", action="store_true", help="print one JSON object in place of the summary")


def _setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (name and equals):
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, not {text!r}")
    return name.strip(), value.strip()


def _seconds(text: str) -> float:
    with suppress(ValueError):
        if 0 < float(text) < math.inf:
            return float(text)
    raise argparse.ArgumentTypeError(f"expected a positive number, not {text!r}")
