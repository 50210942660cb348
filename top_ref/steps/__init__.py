"""Tell the run of a paper's algorithm step by step."""

from typing import Any

from top_ref.construct.catalogue import ALKHAZALEH, HA, ZETTAM
from top_ref.model.algorithm import Algorithm
from top_ref.model.errors import InputError
from top_ref.model.instance import Instance
from top_ref.scatter.catalogue import VARIANTS
from top_ref.steps.constructions import BestRuleStory, HeuristicStory, PermutationStory, RuleStory
from top_ref.steps.rounds import ScatterStory
from top_ref.steps.story import Story

_BY_SOURCE = {ALKHAZALEH: HeuristicStory, HA: RuleStory, ZETTAM: PermutationStory}
_BY_NAME = {"priority-best": BestRuleStory} | dict.fromkeys(VARIANTS, ScatterStory)


def new_story(
    instance: Instance, algorithm: Algorithm, parameters: Any, seed: int, *, in_full: bool = False
) -> Story:
    """A story for one run. Give its ``observe`` to ``solve`` as ``trace``, then ``finish`` it."""
    kind: type[Story] | None = _BY_NAME.get(algorithm.name) or _BY_SOURCE.get(algorithm.source)
    if kind is None:
        raise InputError(
            f"--steps tells the papers' algorithms, and {algorithm.name} is not one of them: "
            "try -a h2, s2-lsd, permutation or hiss-sd, or use --trace"
        )
    return kind(instance, algorithm.name, parameters, seed, in_full)
