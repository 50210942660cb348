"""The large and awkward cases, which are built from fixed seeds and are the same in every run.

Each topic meets every recipe that applies to it in every class of size, and then the shapes.
"""

from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import product

from top_ref.conformance.cases import margins, requests, samples, shapes
from top_ref.conformance.cases.case import Case, level_1_case
from top_ref.conformance.cases.requests import is_scatter, request_on, stream_for, takes_constraints
from top_ref.conformance.cases.samples import Specimen
from top_ref.conformance.cases.stored import best_solutions
from top_ref.model.instance import Instance
from top_ref.model.stream import Stream

VEHICLES_BY_SIZE = {12: 2, 40: 3, 100: 4, 160: 2, 510: 4}
"""A size in each class that the report tells apart."""

PAST_128, PAST_256, PAST_DANG, PAST_1200 = 140, 270, 410, 1_300
"""Numbers of points, a little beyond the sizes at which programs tend to break or change course."""

WITHOUT_A_TABLE = ("network", "verify", "decode")
"""The blocks whose work does not grow with the square of the size."""

FULLY_DAMAGED = ("euclidean", "euclidean required", "euclidean allowed", "euclidean fleet service")
"""The recipes whose larger plans take every damage. The others' are only tightened."""

Shape = Callable[[Stream], Instance]

AWKWARD: dict[str, Shape] = {
    "large-scores": partial(shapes.odd_scores, unit=2**32, step=1),
    "fine-scores": partial(shapes.odd_scores, unit=0.25, step=2**-28),
    "near-ties": shapes.near_ties,
    "far-away": shapes.far_away,
    "long-legs": shapes.long_legs,
    "short-cuts": partial(shapes.short_cuts, size=24, symmetric=True),
    "one-way-short-cuts": partial(shapes.short_cuts, size=24, symmetric=False),
    "large-matrix": partial(shapes.short_cuts, size=70, symmetric=False),
    "large-fleet": shapes.large_fleet,
}


def fixed_cases(level: int, topic: str) -> Iterator[Case]:
    """A group's cases. Level 4 leaves some to level 3, where their faults change the routes."""
    if topic == "stream":
        return
    if level < 4 and topic != "solution_distance":
        yield from _on_the_limit(level, topic)
        for number, instance in enumerate(shapes.twins(stream_for("twins", level > 1 and topic))):
            yield _case(f"twin-{number}", level, topic, Specimen(instance), stream_for("twin"))
    yield from _by_the_rules(level, topic)
    for name, shape in _shapes_for(level, topic).items():
        stream = stream_for(level, level > 1 and topic, name)
        specimen = Specimen(shape(stream))
        for form in range(requests.forms_of(topic, specimen.instance)) if topic == "moves" else [0]:
            yield _case(name, level, topic, specimen, stream, form)
    if level == 4 and (is_scatter(topic) or topic == "priority-random"):
        yield _long_run(topic)


def recipes_for(level: int, topic: str) -> tuple[str, ...]:
    """The globe stays away from the searches, whose ties hang on the last bit of a sine."""
    has_globe = level == 1 or topic in ("distances", *WITHOUT_A_TABLE)
    constraints = samples.CONSTRAINT_RECIPES * takes_constraints(level, topic)
    metrics = samples.METRIC_RECIPES + samples.GLOBE_RECIPES * has_globe
    return () if topic in ("stream", "solution_distance") else metrics + constraints


def _by_the_rules(level: int, topic: str) -> Iterator[Case]:
    """The papers' algorithms each take the smallest size, and share out the others."""
    recipes = recipes_for(level, topic) and samples.PLAIN_RECIPES + recipes_for(level, topic)
    small, *larger = VEHICLES_BY_SIZE
    if level > 1 and topic not in WITHOUT_A_TABLE:
        larger.pop()
    cells = list(product(larger, recipes))
    if level >= 3:
        cells = [cells[-requests.PAPER_ALGORITHMS.index(topic) % len(cells)]]
    for number, (size, recipe) in enumerate([*product([small], recipes), *cells]):
        specimen, name = specimen_of(recipe, size), "-".join([*recipe.split(), str(size)])
        forms = range(requests.forms_of(topic, specimen.instance))
        if topic == "verify" and size > small and recipe not in FULLY_DAMAGED:
            forms = forms[:2]
        for form in [number] if topic == "moves" and size > small else forms:
            yield _case(name, level, topic, specimen, stream_for(level, topic, name, form), form)


@cache
def specimen_of(recipe: str, size: int) -> Specimen:
    return samples.random_specimen(stream_for(recipe, size), recipe, size, VEHICLES_BY_SIZE[size])


def _shapes_for(level: int, topic: str) -> dict[str, Shape]:
    if level == 4:  # a trace shows no more than the routes do of a limit on sizes or numbers
        chosen = {name: AWKWARD[name] for name in AWKWARD if name.endswith(("ties", "cuts"))}
    else:
        chosen = AWKWARD | {"long-route": partial(shapes.long_route, size=PAST_256)}
    sizes = [PAST_256 if level == 2 else PAST_DANG]
    if level == 1 or topic in WITHOUT_A_TABLE:
        sizes = [40, 100, PAST_DANG, PAST_1200]
    fleet = 2 if level == 4 or (level == 3 and is_scatter(topic)) else 0  # to keep runs short
    chosen |= {f"many-points-{n}": partial(shapes.many_points, size=n, fleet=fleet) for n in sizes}
    if topic == "network":
        chosen["no-path-search"] = partial(shapes.many_points, size=PAST_1200, metric="ceil_2d")
    if topic in ("moves", "combine"):
        chosen["two-long-routes"] = partial(shapes.long_route, size=PAST_128, vehicles=2)
    if topic == "moves":  # few solutions have a best move that hangs on a short cut
        for k in range(12):
            chosen[f"short-cuts-{k}"] = partial(shapes.short_cuts, size=14, symmetric=k % 2 == 0)
    return chosen


def _case(
    name: str, level: int, topic: str, specimen: Specimen, stream: Stream, form: int = 0
) -> Case:
    request, size = request_on(specimen, level, topic, stream, form), specimen.instance.size
    if is_scatter(topic) and 12 < size < 60:
        request |= requests.random_settings(stream, specimen, topic, 0) | {"iterations": 16}
    elif is_scatter(topic):  # every method is reached, in little time
        sizes = {"population_size": 2, "quality_size": 1, "diverse_size": 1}
        request |= {"parameters": sizes, "iterations": 3 if size >= PAST_128 else 4}
    elif level >= 3 and topic == "permutation" and size >= PAST_128:
        request["iterations"] = 10
    if level > 1:
        return Case(f"{name}-{form}" if topic in ("moves", "verify") else name, level, request)
    return level_1_case(name, request, best_solutions().get(name, {}))


def _on_the_limit(level: int, topic: str) -> Iterator[Case]:
    """A paper's algorithm compares lengths in few places, so every third margin is enough."""
    for margin in margins.MARGINS[:: 3 if level == 3 else 1]:
        specimen, stream = Specimen(margins.on_the_budget(margin)), stream_for(topic, margin.name)
        if level != 2:
            yield _case(margin.name, level, topic, specimen, stream)
        for form, fields in enumerate(margins.BLOCK_REQUESTS.get(topic, ()) if level == 2 else ()):
            request = {"op": topic, "instance": specimen.sent} | fields
            yield Case(f"{margin.name}-{form}", 2, request)
        visited = (1,) if level == 1 else (1, 2)  # only a request for verify has the plan
        for point in visited if takes_constraints(level, topic) else ():
            specimen = Specimen(margins.on_the_window(margin), [[point], []])
            yield _case(f"window-{margin.name}-{point}", level, topic, specimen, stream)


def _long_run(topic: str) -> Case:
    """For narrow counters and caches that fill up. Level 3's fixtures have whole runs already."""
    stream = stream_for(topic, "long-run")
    request = request_on(samples.random_specimen(stream, "euclidean", 20, 2), 4, topic, stream)
    if is_scatter(topic):
        sizes = {"population_size": 9, "quality_size": 3, "diverse_size": 3, "stall_limit": 300}
        request["parameters"] = sizes
    return Case("long-run", 4, request | {"iterations": PAST_256})
