"""This family's rows of the registry: six published variants of one template."""

from dataclasses import replace
from functools import partial
from typing import Any

from top_ref.model.algorithm import Algorithm, Context, Outcome
from top_ref.model.errors import InputError, unknown_name
from top_ref.model.network import Network
from top_ref.model.parameters import with_settings
from top_ref.model.solution import Setting
from top_ref.scatter.parameters import ScatterParameters

# fmt: off
VARIED = ("diversification", "improvement", "patience", "subsets", "reference_set", "trim")
VARIANTS = {
    "ss-2013": ("random",  "climb",    25, "random",    "two-tier",  "lowest-score"),
    "ss":      ("nearest", "climb",    30, "all-pairs", "two-tier",  "largest-saving"),
    "ss-gsp":  ("nearest", "climb",    50, "greedy",    "two-tier",  "largest-saving"),
    "ss-qb":   ("nearest", "climb",    30, "all-pairs", "queen-bee", "largest-saving"),
    "iss":     ("nearest", "climb",    50, "greedy",    "queen-bee", "largest-saving"),
    "hiss-sd": ("nearest", "steepest", 50, "greedy",    "queen-bee", "largest-saving"),
}
# fmt: on
"""The papers give no patience: these values are fitted to their published averages."""

SUMMARIES = {
    "ss-2013": "scatter search with random routes, hill climbing and random subsets",
    "ss": "scatter search with hill climbing on all pairs",
    "ss-gsp": "ss with greedy select parents",
    "ss-qb": "ss with a queen-bee reference set (SS-RefSetQB)",
    "iss": "improved scatter search: greedy select parents and a queen-bee reference set",
    "hiss-sd": "hybrid improved scatter search: iss with steepest descent",
}


METHODS = ("diversification", "improvement", "reference_set", "subsets", "combination", "trim")


def variant(name: str, **methods: Any) -> Algorithm:
    """A published variant with some of its methods replaced by your own, to pass to ``solve``.

    ``template.Methods`` gives their signatures. The name of the result says what was replaced.
    """
    if name not in VARIANTS:
        raise unknown_name("variant", name, VARIANTS)
    for method, function in methods.items():
        if method not in METHODS:
            raise unknown_name("method", method, METHODS)
        if not callable(function):
            raise InputError(f"{method} must be a function; name a built-in one as a parameter")
    run = partial(_run, **methods)
    return replace(_row(name), name="+".join([name, *methods]), run=run, paper=not methods)


def _run(
    network: Network, parameters: ScatterParameters, context: Context, **methods: Any
) -> Outcome:
    from top_ref.scatter.template import scatter_search  # imported late for a quick start-up

    return scatter_search(network, parameters, context, **methods)


def _row(name: str) -> Algorithm:
    settings: dict[str, Setting] = dict(zip(VARIED, VARIANTS[name], strict=True))
    source = "Alkhazaleh et al. (2020)"
    if name == "ss-2013":
        settings.update(restart="leftover", stall_limit=200)
        source = "Alkhazaleh et al. (2013), scatter search"
    defaults = with_settings(ScatterParameters(), settings)
    return Algorithm(name, SUMMARIES[name], source, _run, defaults, takes_initial=True)


ALGORITHMS: tuple[Algorithm, ...] = tuple(map(_row, VARIANTS))
