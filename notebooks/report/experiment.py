"""Where a notebook's runs come from: the published store, or a rerun with other parameters."""

import tomllib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

import pandas as pd
from IPython.display import Markdown, display

from cama.problem.errors import CamaError
from cama.search.settings import ALGORITHMS, Settings
from cama.study.store import Record, read_runs
from report import first_screen, outputs, parameters
from report.drawing import comparison_plots
from report.measuring.runs import SUCCESS_GAP, in_order, raw_frame, references, runs_frame
from report.measuring.statistics import LEVEL
from report.published import ROOT
from report.rerunning import comparison, published_cells
from report.rerunning.cache import Cache
from report.rerunning.own_study import OwnStudy
from report.rerunning.rerun import Rerun, Trial, folder_name
from report.reuse import PUBLISHED_IN
from report.wording import prose

DATA = ROOT / "data"
DESIGN = ("runs", "instances", "algorithms", "evaluations")
PROTOCOL = (*DESIGN, "study", "reuse", "workers", "output")
SETTINGS = tuple(spec.name for spec in fields(Settings))
# The parameters that need no new runs, each with the paper's value and its upper limit.
ANALYSIS = {"target": (SUCCESS_GAP, 100), "level": (LEVEL, 0.5)}
# These compare CPU times, which needs runs that were made side by side. So they reuse none.
TIMED_NOTEBOOKS = ("fig09", "fig10", "fig11", "verdict")
HOW_TO_RERUN = """\
To rerun this page with another setting, briefly and on a small instance that needs no download:

```sh
make rerun NOTEBOOK={notebook} ARGS="-p gamma 0.5 -p instances example -p runs 5 \
-p evaluations 2000"
```

The new page goes to `reruns/`, and this section of it says what the change did. Without `ARGS`, \
all the runs are made afresh, after an estimate of how long that takes. In JupyterLab, edit the \
parameters cell and run all cells."""

Measure = Callable[[pd.DataFrame], pd.DataFrame]


class Experiment:
    """Built from a notebook's `globals()`, and the names in ANALYSIS that its cells use.

    `folder` is where its files go: None for the published results, which only the driver saves.
    """

    def __init__(self, notebook: str, variables: Mapping[str, Any], *analysis: str) -> None:
        given = parameters.read(variables, [*PROTOCOL, *analysis, *SETTINGS])
        for name in set(analysis) & set(given):
            value, (default, limit) = given[name], ANALYSIS[name]
            if type(value) not in (int, float) or not 0 < value < limit:
                raise CamaError(f"{name} must be a number between 0 and {limit}, not {value!r}")
            if value == default:
                del given[name]
        given = {name: value for name, value in given.items() if value is not None}
        parameters.refuse_when_publishing(list(given))

        self.notebook = notebook
        self.analysis = {name: given[name] for name in analysis if name in given}
        self._reuses = parameters.flag("reuse", given.get("reuse", notebook not in TIMED_NOTEBOOKS))
        self._workers = None
        if "workers" in given:
            self._workers = parameters.count("workers", given.pop("workers"))
        self.rerun = Rerun(given, {name: given[name] for name in SETTINGS if name in given})
        self.study = None
        if "study" in given:
            if clash := [name for name in (*DESIGN, *SETTINGS) if name in given]:
                raise CamaError(f"with a study, {clash[0]} belongs in its file")
            self.study = OwnStudy(given["study"])
            self.rerun.changes["study"] = self.study.path.stem
        self.is_rerun = bool(self.rerun.changes)
        self.is_published = not self.is_rerun and not self.analysis
        published_cells.skip(not self.is_published)
        self.folder: Path | None = None
        # Another target or level has a folder of its own, but shares the runs.
        self._store = parameters.RERUNS / folder_name(notebook, self.rerun.changes)
        if "output" in given:
            self.folder = self._store = parameters.output_folder(given["output"])
        elif given:
            name = folder_name(notebook, self.rerun.changes | self.analysis)
            self.folder = parameters.RERUNS / name
        self._records: list[Record] = []
        self._trials: list[Trial] = []
        self._algorithms: Sequence[str] = ()

    def runs(
        self,
        instances: Sequence[str] = ("paper",),
        algorithms: Sequence[str] = ALGORITHMS,
        *,
        rivals: bool = False,
    ) -> pd.DataFrame:
        """These runs as `cama.read_runs` gives them, unless the parameters name others.

        Rows are in the paper's order. Where no best-known cost exists the lowest found stands in,
        and `precision` is how far a cost may lie from `best_known` and still equal it.
        With `rivals`, CAMA alone is refused.
        """
        self._load(instances, algorithms, rivals)
        return raw_frame(self._records, self._references())

    def paper(
        self,
        instances: Sequence[str] = ("paper",),
        algorithms: Sequence[str] = ALGORITHMS,
        *,
        rivals: bool = False,
    ) -> pd.DataFrame:
        """The same runs with the measures of `runs.runs_frame`, as the claims' rules take them."""
        self._load(instances, algorithms, rivals)
        return runs_frame(self._records)

    @property
    def caveat(self) -> str:
        """What a table of these runs must say, as it may be read without its page."""
        return self.study.caveat if self.study else ""

    def describe(self) -> Markdown:
        """Which runs were loaded, and where they depart from the paper's protocol."""
        source = "**This is a rerun.** Its" if self.is_rerun else "The published"
        text = prose.basis(self._judged(), f"{source} results come from").data
        if self.study:
            text += f"\n\n{self.study.describe()}"
        if self.rerun.swept:
            text += (
                f"\n\nThey are those of the first value of the sweep, `{self.rerun.swept} = "
                f"{self.rerun.values[0]}`. The last section compares all the values."
            )
        if reused := sum(PUBLISHED_IN in run.get("provenance", ()) for run in self._records):
            text += (
                f"\n\nTaken from the published studies, and not run again: {reused:,}. "
                "CPU times from different studies do not compare."
            )
        return Markdown(text)

    def verdict(self, *claims: str) -> Markdown:
        """The rules of these claims, applied to the loaded runs if those can test the paper."""
        if self.analysis:
            changed = ", ".join(f"`{name} = {value}`" for name, value in self.analysis.items())
            return Markdown(f"**No verdict:** the paper makes no claim for {changed}.")
        return prose.judgement(self._judged(), *claims)

    def compare(self, measure: Measure, **titles: str) -> None:
        """Show a rerun beside what it changed, in the named columns that `measure` adds to runs.

        On the published runs, say how to make a rerun.
        """
        if not self.is_rerun:
            display(Markdown(HOW_TO_RERUN.format(notebook=self.notebook)))
            return
        swept = self.rerun.swept
        if swept:
            titles["memeplex_length"] = "Memes in a memeplex"
        measured = [(trial.value, self._measured(trial, measure)) for trial in self._trials]
        for place, (column, title) in enumerate(titles.items()):
            tables = [comparison.differences(runs, column).assign(value=v) for v, runs in measured]
            table = pd.concat(tables, ignore_index=True)
            if not place:
                new = [run for trial in self._trials for run in trial.records]
                terms = "" if self.study else comparison.unequal_terms(new)
                display(Markdown(comparison.explanation(table) + terms))
            caution = comparison.caution(table, column, self._reuses)
            display(Markdown(comparison.summary(table, title, swept) + caution))
            if swept:
                figure = comparison_plots.sweep(table, title, swept)
                data = table.set_index("value").rename_axis(swept)
            else:
                figure, data = comparison_plots.changes(table, title), table.drop(columns="value")
            name = f"{self.notebook}_change_{column}"
            display(outputs.save_figure(figure, name, data, self.folder))
            display(outputs.save_table(comparison.shown(table, swept), name, self.folder))

    def _measured(self, trial: Trial, measure: Measure) -> pd.DataFrame:
        sources = trial.baselines | {"rerun": in_order(trial.records, self._algorithms)}
        best_known = self._references()
        runs = pd.concat(
            measure(raw_frame(own, best_known)).assign(source=source)
            for source, own in sources.items()
        )
        return runs.assign(memeplex_length=runs.statistics.str.get("mean_memeplex_length"))

    def _load(self, instances: Sequence[str], algorithms: Sequence[str], rivals: bool) -> None:
        named = self.study.labels if self.study else self.rerun.algorithms
        if rivals and named == ["cama"]:
            raise CamaError(f"{self.notebook} needs an algorithm to hold against cama")
        published = stored("paper")
        algorithms = self._algorithms = named or algorithms
        cache = Cache(self._store, self._reuses, self._workers)
        if self.study:
            self._trials = [self.study.run(instances, cache, published)]
            records = self._trials[0].records
        elif self.is_rerun:
            table = definition("paper") | {"instances": instances, "algorithms": algorithms}
            self._trials = self.rerun.run(table, cache, published)
            records = self._trials[0].records
        else:
            records = [
                run
                for run in published
                if run["variant"] in algorithms
                and ("paper" in instances or run["instance"] in instances)
            ]
        self._records = in_order(records, algorithms)
        if self.is_rerun:
            first_screen.say("**This page shows your rerun**, and not the published result.")

    def _references(self) -> dict[str, float]:
        others = (
            own for trial in self._trials for own in (trial.records, *trial.baselines.values())
        )
        return references(sum(others, self._records))

    def _judged(self) -> pd.DataFrame:
        return runs_frame(self._records, self._references())


def stored(study: str) -> list[Record]:
    """The published runs of a study; none if it has not been started."""
    folder = DATA / "runs" / study
    return read_runs(folder) if folder.exists() else []


def definition(study: str) -> dict[str, Any]:
    return tomllib.loads((DATA / "studies" / f"{study}.toml").read_text(encoding="utf-8"))


def trials(name: str) -> pd.DataFrame:
    """The rows that a script of data/studies stored."""
    return pd.read_csv(DATA / "trials" / f"{name}.csv.gz")
