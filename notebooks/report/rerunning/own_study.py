"""A user's study file, as the source of a notebook's runs."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from cama.problem.catalogue import PAPER_INSTANCES
from cama.problem.errors import CamaError
from cama.search.settings import ALGORITHMS
from cama.study.definition import Variant, complete_settings, read_study
from cama.study.store import Record
from report import parameters, reuse
from report.outputs import escape
from report.published import NAMES, display_name
from report.rerunning.cache import Cache
from report.rerunning.rerun import Trial


class OwnStudy:
    """Its labels are the algorithms' names in a notebook. CAMA is added if it lacks that label."""

    def __init__(self, file: Any) -> None:
        path = Path(str(file)).expanduser()
        self.path = ((parameters.folder_holding(str(path)) or Path()) / path).absolute()
        study = read_study(self.path)
        variants = {variant.label: variant for variant in study.variants}
        for label in variants.keys() & set(NAMES.values()):
            raise CamaError(f"the label {label} is the name of an algorithm; choose another")
        if "cama" not in variants:
            limits = study.variants[0].limits | {"workers": 1}
            settings = complete_settings("cama", {})
            variants["cama"] = Variant("cama", "cama", study.instances, settings, limits, None)
        self.study = replace(study, variants=(variants.pop("cama"), *variants.values()))
        self.labels = [variant.label for variant in self.study.variants]

    def run(self, instances: Sequence[str], cache: Cache, paper: Sequence[Record]) -> Trial:
        """Leaves out the paper's instances that are not among these, unless that leaves none."""
        foreign = set() if "paper" in instances else set(PAPER_INSTANCES) - set(instances)
        kept = set(self.study.instances) - foreign or set(self.study.instances)
        variants = tuple(
            replace(each, instances=tuple(name for name in each.instances if name in kept))
            for each in self.study.variants
        )
        records = cache.runs(replace(self.study, variants=variants), paper)
        unedited = ALGORITHMS if reuse.code_replays() else ()
        edited = (run for run in records if run["algorithm"] not in unedited)
        earlier = cache.baselines(edited, defaults=False)
        return Trial(None, _by_label(records), {key: _by_label(x) for key, x in earlier.items()})

    def describe(self) -> str:
        lines = [f"The study is {escape(self.path.name)}:\n", *map(_line, self.study.variants)]
        return "\n".join([*lines, "", self.caveat])

    @property
    def on_other_budgets(self) -> list[str]:
        """The labels whose budget is not CAMA's."""
        cama, *others = self.study.variants
        return [each.label for each in others if each.limits != cama.limits]

    @property
    def caveat(self) -> str:
        """For the page and its tables, which may be read without it."""
        cama, notes = self.study.variants[0], []
        if self.on_other_budgets:
            notes.append("The budgets differ, so a difference is not the algorithms' alone.")
        if cama.settings != complete_settings("cama", {}):
            notes.append("CAMA ran with other settings than its defaults.")
        return " ".join(notes)


def _by_label(records: list[Record]) -> list[Record]:
    return [run | {"algorithm": run["variant"]} for run in records]


def _line(variant: Variant) -> str:
    defaults = complete_settings(variant.algorithm, {})
    changed = {name: x for name, x in variant.settings.items() if defaults.get(name) != x}
    budget = {name: x for name, x in variant.limits.items() if x and (name, x) != ("workers", 1)}
    values = (f"{name} = {value}" for name, value in (changed | budget).items())
    terms = ", ".join([variant.algorithm, *values])
    return f"- **{escape(display_name(variant.label))}**: {escape(terms)}"
