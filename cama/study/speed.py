"""The speed benchmark: first compilation, warm start-up, evaluations per second, and learning."""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import timeit
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from cama import CamaError, Instance, Result, load
from cama.search.settings import PAPER_EVALUATIONS
from cama.solver import ALGORITHMS, solve
from cama.study.execute import warm_up
from cama.study.record import machine, significant
from cama.study.store import Record


def start_up(algorithm: str, repeats: int) -> Record:
    """Time fresh processes: one that meets an empty cache, then commands that find it filled."""
    compiling = f"from cama.solver import compile_kernels; print(compile_kernels({algorithm!r}))"
    solving = ["-m", "cama", "solve", "example", "--algorithm", algorithm, "--evaluations", "1"]
    with tempfile.TemporaryDirectory(prefix="cama-cache-") as cache:
        cold = significant(float(_python(["-c", compiling], cache)), 3)
        starts = timeit.repeat(lambda: _python(solving, cache), number=1, repeat=repeats)
    warm = significant(statistics.median(starts), 3)
    print(f"{algorithm}: first compilation {cold} s, warm start-up {warm} s")
    return {"cold_compile_seconds": cold, "warm_start_seconds": warm}


def throughput(algorithm: str, instance: Instance, evaluations: int, repeats: int) -> Record:
    """Over seeds 1 to `repeats`, set-up included. A run may end early, at the best-known cost."""
    warm_up(algorithm)
    results = [
        solve(instance, algorithm, seed=seed, evaluations=evaluations, progress=False)
        for seed in range(1, repeats + 1)
    ]
    done = sum(result.evaluations for result in results)
    seconds = sum(result.seconds for result in results)
    rate = significant(done / seconds, 3)
    print(f"  {instance.name}: {rate:,} evaluations a second")
    work = {"evaluations": done, "seconds": significant(seconds, 4), "evaluations_per_second": rate}
    return {"instance": instance.name, "customers": instance.customers, **work}


def cost_of_learning(instance: Instance, evaluations: int, repeats: int) -> Record:
    """CAMA's CPU time for an evaluation, as a multiple of that of the same life cycle by chance."""
    warm_up("cama")
    ratios = []
    for seed in range(1, repeats + 1):
        run = partial(solve, instance, seed=seed, evaluations=evaluations, progress=False)
        learned = run("cama")
        alike = {
            "random_length": learned.statistics.get("mean_memeplex_length", 1),
            "random_patience": learned.settings["patience"],
        }
        drawn = run("random", settings=alike)
        ratios.append(_evaluation_time(learned) / _evaluation_time(drawn))
    ratio = significant(statistics.geometric_mean(ratios), 3)
    print(f"  {instance.name}: an evaluation takes {ratio} times as long as without learning")
    return {"instance": instance.name, "time_with_learning_over_without": ratio}


def _evaluation_time(result: Result) -> float:
    return result.cpu_seconds / result.evaluations


def _python(arguments: list[str], cache: str) -> str:
    # The instance is `example`, so only kernels go to the temporary cache.
    command, environment = [sys.executable, *arguments], {**os.environ, "CAMA_CACHE": cache}
    ended = subprocess.run(command, env=environment, capture_output=True, text=True)
    if ended.returncode:
        last_line = ended.stderr.strip().rpartition("\n")[2]
        raise CamaError(f"a timed process failed: {last_line}")
    return ended.stdout


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m cama.study.speed", description=__doc__)
    parser.add_argument("instances", nargs="*", default=["example"], metavar="INSTANCE")
    parser.add_argument("--algorithms", nargs="+", choices=ALGORITHMS, default=["cama", "plus"])
    parser.add_argument("--evaluations", type=int, default=PAPER_EVALUATIONS, help="for each run")
    parser.add_argument("--repeats", type=int, default=3, help="seeds, and warm starts")
    parser.add_argument("--output", type=Path, metavar="FILE.json", help="store the result")
    options = parser.parse_args(arguments)
    if min(options.evaluations, options.repeats) < 1:
        parser.error("--evaluations and --repeats must be at least 1")
    if options.output and not options.output.parent.is_dir():
        parser.error(f"there is no folder {options.output.parent}")
    method = {"evaluations": options.evaluations, "repeats": options.repeats}
    try:
        instances, measured = [load(source) for source in options.instances], {}
        for name in options.algorithms:
            measured[name] = start_up(name, options.repeats)
            measured[name]["throughput"] = [throughput(name, each, **method) for each in instances]
        if "cama" in measured:
            print("cama against random, at the same length of memeplex and patience")
            measured["cama"]["learning"] = [cost_of_learning(each, **method) for each in instances]
        if options.output:
            made_on = machine(options.algorithms[0])
            result = {"format": 1, **method, "algorithms": measured, "provenance": made_on}
            options.output.write_text(json.dumps(result, indent=2) + "\n")
    except (CamaError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
