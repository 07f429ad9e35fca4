"""The runs that the verdict judges, with CAMA or another algorithm in CAMA's place."""

import pandas as pd

from report.experiment import stored, trials
from report.measuring import claims
from report.measuring.runs import runs_frame
from report.published import FIVE


def timed_runs() -> pd.DataFrame:
    """The paper's study, with the times to 5% that timing.py measured on an idle machine."""
    times = trials("timing").set_index(["instance", "algorithm", "seed"]).cpu_to_target
    runs = runs_frame(stored("paper")).drop(columns="cpu_to_target")
    return runs.join(times, on=times.index.names)


def in_place_of_cama(runs: pd.DataFrame, variant: str) -> pd.DataFrame:
    """The others' runs, and this variant's once more as CAMA's, so that the same rules judge it."""
    stand_in = runs[runs.variant == variant].assign(variant="cama", algorithm="cama")
    return pd.concat([stand_in, runs[runs.variant != "cama"]], ignore_index=True)


def met_by_all(runs: pd.DataFrame) -> list[str]:
    """The claims that are reproduced whichever of the five algorithms takes CAMA's place."""
    common = list(claims.CLAIMS)
    for variant in reversed(FIVE):
        frame = in_place_of_cama(runs, variant)
        common = [k for k in common if claims.CLAIMS[k].judge(frame).verdict == claims.REPRODUCED]
    return common
