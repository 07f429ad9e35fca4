"""What others printed: the paper's tables, the layout of its figures, and published costs."""

import os
import warnings
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from cama.problem.catalogue import CATALOGUE
from cama.readers.benchmarks import cache_folder

ROOT = Path(__file__).resolve().parents[2]
PUBLISHED = ROOT / "data" / "published"
NAMES = {
    "cama": "CAMA",
    "sgma": "SGMA",
    "multimeme": "MultiMeme",
    "cmma": "CMMA",
    "random": "Random",
    "plus": "CAMA+",
    "ails": "AILS-II",
    "hgs": "HGS-CVRP",
    "pyvrp": "PyVRP",
    "ortools": "OR-Tools",
}
PAPER_RUNS = 30
RIVALS = ("sgma", "multimeme")
TRIO = ("cama", *RIVALS)  # Tables I and II, Figs. 6-8
TIMED = (*TRIO, "cmma")  # Figs. 9-11
FIVE = (*TIMED, "random")
CONTROLS = FIVE[1:]


def display_name(algorithm: str) -> str:
    """A researcher's own function goes by the text that names it."""
    return NAMES.get(algorithm, algorithm)


@cache
def _read(name: str) -> pd.DataFrame:
    return pd.read_csv(PUBLISHED / f"{name}.csv")


def published_xl() -> tuple[pd.Series, pd.DataFrame]:
    """The reporting half of XL: best-known costs, and each solver's mean gap after two hours."""
    table = _read("xl").query("half == 'reporting'").set_index("instance")
    costs = table.drop(columns=["half", "best_known"])
    return table.best_known, 100 * (costs.div(table.best_known, axis="index") - 1)


def paper_t_tests() -> pd.DataFrame:
    """Table I, indexed by instance and algorithm."""
    table = _read("table1").drop(columns="label")
    return table.assign(algorithm=table.algorithm.str.lower()).set_index(["instance", "algorithm"])


def paper_success_rates() -> pd.DataFrame:
    """Table II: instances by algorithms, in percent."""
    return _read("table2").set_index("instance").drop(columns="label").rename(columns=str.lower)


TABLE_INSTANCES = tuple(paper_success_rates().index)
AUGERAT_AND_CE = tuple(name for name in TABLE_INSTANCES if name[1] == "-")
CHRISTOFIDES = tuple(name for name in TABLE_INSTANCES if name.startswith("CMT"))
GOLDEN = tuple(name for name in TABLE_INSTANCES if name.startswith("Golden"))
SMALL = AUGERAT_AND_CE + CHRISTOFIDES


class Comparison(NamedTuple):
    """One comparison with published algorithms, naming all that the paper plots."""

    title: str
    instances: tuple[str, ...]
    statistic: str  # of our runs: "min" or "mean"
    algorithms: tuple[str, ...]


_GVR = ("GVR1", "GVR2", "GVR3", "GVR4")
FIG12A = Comparison("Fig. 12a", AUGERAT_AND_CE, "min", _GVR)
FIG12B = Comparison("Fig. 12b", AUGERAT_AND_CE, "mean", _GVR)
FIG13 = Comparison(
    "Fig. 13",
    tuple(f"CMT{number}" for number in range(2, 15) if number != 12),
    "min",
    ("BB", "BR", "CGL", "GHL", "GTS", "OS", "RR", "WH"),
)
FIG14 = Comparison("Fig. 14", GOLDEN, "min", ("BR", "GTS", "RTR", "SEEA", "XK"))
# Later algorithms in the line of two whose costs we lack. They are drawn, and never counted.
SUCCESSORS = {"CGL": "UTSA_2004", "RTR": "LGW_VRTR"}
SUCCESSOR_NAMES = {"UTSA_2004": "Later tabu search", "LGW_VRTR": "Later record-to-record"}
AUTHORS = {
    "BB": "Berger and Barkaoui",
    "BR": "Tarantilis and Kiranoudis",
    "CGL": "Cordeau et al.",
    "GHL": "Gendreau et al.",
    "GTS": "Toth and Vigo",
    "OS": "Osman",
    "RR": "Rego and Roucairol",
    "RTR": "Golden et al.",
    "SEEA": "Prins",
    "WH": "Wark and Holt",
    "XK": "Xu and Kelly",
    "UTSA_2004": "Cordeau et al.",
    "LGW_VRTR": "Li, Golden and Wasil",
}
COMPARISONS = (FIG12A, FIG12B, FIG13, FIG14)


@cache
def published_costs(statistic: str = "min") -> pd.DataFrame:
    """Instances by algorithms: the mean cost, or for "min" the lowest that a source gives."""
    costs = _read("literature")
    costs = costs[(costs.statistic == "mean") == (statistic == "mean")]
    return costs.pivot_table("cost", "instance", "algorithm", aggfunc="min")


def is_at_hand(instance: str) -> bool:
    """Whether `cama.load` can read this benchmark without downloading it."""
    with warnings.catch_warnings():  # The downloader's progress bar asks a kernel for ipywidgets.
        warnings.filterwarnings("ignore", "IProgress not found")
        folders = [cache_folder()]
    if own := os.path.expanduser(os.environ.get("CAMA_INSTANCES", "")):
        folders += [Path(own), Path(own, CATALOGUE[instance].set)]
    return any((folder / f"{instance}.vrp").is_file() for folder in folders)
