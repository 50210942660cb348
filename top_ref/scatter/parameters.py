"""The parameters of the scatter search. The defaults are those of HISS-SD."""

from dataclasses import dataclass

from top_ref.construct.catalogue import ALGORITHMS as CONSTRUCTIVE
from top_ref.model.parameters import Parameters, setting


@dataclass(frozen=True)
class ScatterParameters(Parameters):
    """Which methods fill the template, and the numbers that they use."""

    diversification: str = setting(
        "nearest",
        "how new solutions are built: either paper's method, or a constructive algorithm",
        choices=("random", "nearest", *(algorithm.name for algorithm in CONSTRUCTIVE)),
    )
    improvement: str = setting(
        "steepest", "hill climbing or steepest descent", choices=("climb", "steepest")
    )
    reference_set: str = setting(
        "queen-bee", "how the reference set is kept", choices=("two-tier", "queen-bee")
    )
    subsets: str = setting(
        "greedy",
        "one random subset of 2 to 4, all pairs, or greedy select parents",
        choices=("random", "all-pairs", "greedy"),
    )
    trim: str = setting(
        "largest-saving",
        "which point an overlong route drops",
        choices=("lowest-score", "largest-saving"),
    )
    restart: str = setting(
        "population",
        "what refreshes the reference set after a round that changed nothing",
        choices=("leftover", "population", "none"),
    )
    population_size: int = setting(50, "distinct solutions in a population", least=1)
    tries: int = setting(2, "give up a population after this many times its size", least=1)
    quality_size: int = setting(10, "members of the reference set chosen for score", least=1)
    diverse_size: int = setting(10, "members of the reference set chosen for diversity")
    share: float = setting(0.25, "the part of each route that a child takes from a donor", most=1)
    patience: int = setting(50, "failed draws in a row that end a hill climb")
    stall_factor: int = setting(
        30, "k: stop after k * points / vehicles children without a better score", least=1
    )
    stall_limit: int = setting(0, "if not 0, stop after this many such children instead")

    # These four give the printed forms from which the defaults depart.
    eviction: str = setting(
        "diverse-tier",
        "whom a more diverse child may evict from a queen-bee set; Algorithm 4 prints any",
        choices=("diverse-tier", "any"),
    )
    acceptance: str = setting(
        "score-then-length",
        "what a move must improve; Algorithm 2 prints score",
        choices=("score-then-length", "score"),
    )
    descent_iterations: int = setting(
        0, "NI: if not 0, steepest descent scans exactly this many neighbourhoods"
    )
    unchanged_rounds: int = setting(
        0, "if not 0, also stop after this many rounds in a row in which no child was admitted"
    )
