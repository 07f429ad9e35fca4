import functools
import io

import pytest
from matplotlib.figure import Figure

from cama.problem.catalogue import CATALOGUE
from cama.study import code
from cama.study.execute import execute
from report import experiment
from report.driver import NOTEBOOKS
from report.publishing import execution
from report.rerunning.published_cells import MARK


@pytest.fixture(scope="session")
def stored():
    """Reads each published study once."""
    return functools.cache(experiment.stored)


@pytest.fixture
def jobs_run(stored, monkeypatch, tmp_path):
    """Runs jobs in this process, to spare starting Dask, and lists them."""
    done = []

    def run_jobs(jobs, instances, workers, scheduler):
        done.extend(jobs)
        code.running_code.cache_clear()  # as in a new worker
        yield from ((job, execute(job, instances[job.instance])) for job in jobs)

    monkeypatch.setattr("cama.study.cluster.run_jobs", run_jobs)
    monkeypatch.setattr("report.parameters.RERUNS", tmp_path / "reruns")
    monkeypatch.setattr(experiment, "stored", stored)
    yield done
    code.running_code.cache_clear()


@pytest.fixture
def run_cells(stored, monkeypatch):
    """Runs code cells in this process, with parameters after the first, and without rendering."""
    blank = io.BytesIO()
    Figure(figsize=(0.1, 0.1)).savefig(blank, format="png")

    def savefig(figure, file, **options):
        if isinstance(file, io.BytesIO):
            file.write(blank.getvalue())

    monkeypatch.setattr(Figure, "savefig", savefig)
    monkeypatch.setattr(experiment, "stored", stored)

    def run(cells, **parameters):
        variables = {}
        exec(cells[0], variables)
        variables |= parameters
        for cell in cells[1:]:
            exec(cell, variables)
        return variables

    return run


@pytest.fixture
def run_notebook(run_cells):
    """Gives a notebook's variables after its last cell."""

    def run(name, **parameters):
        cells = execution.read(NOTEBOOKS / f"{name}.ipynb").cells
        code = [cell for cell in cells if cell.cell_type == "code"]
        given = next(
            n for n, cell in enumerate(code, 1) if "parameters" in cell.metadata.get("tags", ())
        )
        is_skipped = parameters.keys() - {"output"}
        sources = [c.source for c in code if not (is_skipped and c.source.startswith(MARK))]
        return run_cells(["\n".join(sources[:given]), *sources[given:]], **parameters)

    return run


@pytest.fixture
def record():
    """Builds a stored run that starts 10% above the reference and improves once."""

    def build(instance, variant, seed, gap, *, seconds=0.01, settings=None):
        best_known = CATALOGUE[instance].best_known if instance in CATALOGUE else None
        first, cost = ((best_known or 100) * (1 + each / 100) for each in (10, gap))
        return {
            "instance": instance,
            "algorithm": variant.rpartition("/")[2],
            "variant": variant,
            "seed": seed,
            "cost": cost,
            "best_known": best_known,
            "settings": {"neighbours": 20} | (settings or {}),
            "budget": {"evaluations": 300_000},
            "evaluations": 300_000,
            "cpu_seconds": 2.0,
            "trace": {"cost": [first, cost], "cpu_seconds": [0, seconds], "evaluations": [1, 500]},
            "statistics": {"first_population_cost": first},
        }

    return build


@pytest.fixture
def study(record):
    """Builds three seeds for each instance and variant, spread a little around a given gap."""

    def build(instances, gaps, seconds=None, settings=None):
        return [
            record(
                instance,
                variant,
                seed,
                (gap(instance) if callable(gap) else gap) + seed / 100,
                seconds=(seconds or {}).get(variant, 0.01),
                settings=settings,
            )
            for instance in instances
            for variant, gap in gaps.items()
            for seed in (1, 2, 3)
        ]

    return build
