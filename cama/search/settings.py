"""The paper's protocol, and a named setting for each point that it leaves open."""

from dataclasses import dataclass

from cama.engine.settings import ValidatedSettings, choice, number
from cama.problem.errors import CamaError

ALGORITHMS = ("cama", "sgma", "multimeme", "cmma", "random")
PAPER_EVALUATIONS = 300_000
PRUNE_NONE, PRUNE_EXCHANGE, PRUNE_ALL = range(3)  # each level prunes what the one before does


@dataclass(frozen=True)
class NetworkSettings(ValidatedSettings):
    """What the paper leaves open in Eqs. 2-9. data/studies/tuning.py chooses the values."""

    gamma: float = number(0.71, 1e-6, 1 - 1e-6)
    alpha: float = number(1.1, 0, 8)
    beta: float = number(1.9, 0, 8)
    initial_weight: float = number(0.0013, 1e-9, 1e6)
    weight_floor: float = number(5.6e-8, 1e-12, 1)
    patience: float = number(0.45, 0.01, 100)  # failures in a row that end a life, for each member


@dataclass(frozen=True)
class Settings(NetworkSettings):
    """Settings of the paper's five algorithms. docs/algorithm.md explains each."""

    # Fixed by section V.
    population: int = number(30, 2, 1000)
    crossover_rate: float = number(0.5, 0, 1)
    mutation_rate: float = number(0.5, 0, 1)
    elites: int = number(2, 0, 1000)

    # The network's memes.
    effort_unit: float = number(0.4, 1e-6, 1e6)  # candidate moves that make one unit of ΔT
    useless_memes: int = number(0, 0, 1000)
    useless_effort: int = number(0, 0, 1000)  # customers for which a useless meme prices a move

    # The engine that all five share.
    counting: str = choice("activations", "offspring")
    shallow_depth: int = number(3, 1, 1e6)
    deep_depth: int = number(0, 0, 1e6)  # 0: until no move improves
    neighbours: int = number(20, 0, 1e6)  # 0: all pairs
    pruning: str = choice("all", "exchange", "none")
    rescan: str = choice("changed", "routes", "all")
    subroute_length: int = number(3, 0, 1e6)  # 0: any length
    first_population: str = choice("sweep", "savings", "random")
    crossover: str = choice("partial_routes", "whole_routes")
    split: str = choice("cheapest", "greedy")
    mutation_reach: str = choice("anywhere", "near")
    roulette: str = choice("rank", "window", "inverse")
    rank_decay: float = number(0.8, 0.01, 1)

    # The baselines.
    multimeme_innovation: float = number(0.5, 0, 1)
    sgma_innovation: float = number(0.2, 0, 1)
    sgma_memory: float = number(0.9, 0, 1 - 1e-6)
    cmma_acceptance: str = choice("first", "best")
    cmma_depth: str = choice("shallow", "deep")
    random_length: float = number(360.0, 1, 1000)  # so long that it always holds the whole pool
    random_patience: float = number(0.1, 0.01, 100)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.elites > self.population:
            raise CamaError(f"{self.elites} elites do not fit a population of {self.population}")

    def for_kernels(self, algorithm: str) -> dict[str, float]:
        """The settings as plain numbers and flags."""
        numbers = {name: value for name, value in vars(self).items() if not isinstance(value, str)}
        pruning_levels = {"none": PRUNE_NONE, "exchange": PRUNE_EXCHANGE, "all": PRUNE_ALL}
        return numbers | {
            "algorithm": ALGORITHMS.index(algorithm),
            "credits_memes": algorithm == "cama",
            "credits_synergy": algorithm == "cama",
            "patience": self.random_patience if algorithm == "random" else self.patience,
            "deep_depth": self.deep_depth or 2**31,
            "subroute_length": self.subroute_length or 2**31,
            "keep_whole_routes": self.crossover == "whole_routes",
            "split_greedily": self.split == "greedy",
            "charge_activations": self.counting == "activations",
            "prune": pruning_levels[self.pruning],
            "rescan_routes": self.rescan != "changed",
            "rescan_all": self.rescan == "all",
            "first_population": ("sweep", "savings", "random").index(self.first_population),
            "mutate_near": self.mutation_reach == "near",
            "rank_roulette": self.roulette == "rank",
            "inverse_roulette": self.roulette == "inverse",
            "cmma_best": self.cmma_acceptance == "best",
            "cmma_deep": self.cmma_depth == "deep",
        }
