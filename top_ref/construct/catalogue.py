"""This family's rows of the registry."""

from functools import partial

from top_ref.construct import heuristics, permutation, priority
from top_ref.model.algorithm import Algorithm

ALKHAZALEH = "Alkhazaleh, Ayob, Othman and Ahmad (2013)"
HA = "Ha, Yu, Park and Lee (2011)"
ZETTAM = "Zettam and Elbenani"

_NAME_PARTS = {
    "s1": "serial, append",
    "s2": "serial, insert",
    "p1": "parallel, append",
    "p2": "parallel, insert",
    "ls": "largest score",
    "sd": "smallest added distance",
    "ssd": "smallest score over length",
    "lsd": "largest score over length",
}

ALGORITHMS: tuple[Algorithm, ...] = (
    Algorithm("h1", "random points at random positions", ALKHAZALEH, heuristics.h1),
    Algorithm("h2", "nearest neighbour from a random first point", ALKHAZALEH, heuristics.h2),
    Algorithm("h3", "a random or the nearest point, by a coin", ALKHAZALEH, heuristics.h3),
    Algorithm(
        "h4",
        "GRASP construction, by cardinality",
        ALKHAZALEH,
        heuristics.h4,
        heuristics.CardinalityParameters(),
    ),
    Algorithm("h5", "GRASP construction, by threshold", ALKHAZALEH, heuristics.h5),
    Algorithm(
        "permutation",
        "the best of random permutations, decoded into routes",
        ZETTAM,
        permutation.permutation_heuristic,
        permutation.PermutationParameters(),
    ),
    *(
        Algorithm(
            name,
            "priority rule: " + ", ".join(_NAME_PARTS[part] for part in name.split("-")),
            HA,
            partial(priority.one_rule, name),
            priority.RuleParameters(),
            randomised=False,
        )
        for name in priority.HEURISTICS
    ),
    Algorithm(
        "priority-best",
        "the best of the sixteen priority rules",
        HA,
        priority.best_rule,
        priority.RuleParameters(),
        randomised=False,
    ),
    Algorithm(
        "priority-random",
        "random choices in place of a priority rule, repeated until a limit",
        HA,
        priority.random_baseline,
        priority.BaselineParameters(),
    ),
)
