"""Record the checksums afresh, and the fixtures that are missing, as for a new paper algorithm.

    python -m spec_tests.conformance.record_fixtures

A case that exists is never rewritten: ports rely on it, and test_fixtures.py holds us to it.
"""

from dataclasses import replace
from itertools import chain, product

from top_ref import Instance
from top_ref.conformance.cases.case import Case, from_reference
from top_ref.conformance.cases.fixed import fixed_cases
from top_ref.conformance.cases.requests import parameter_cases, random_case, stream_for
from top_ref.conformance.cases.selection import PAPER_ALGORITHMS, Selection
from top_ref.conformance.cases.shapes import many_points
from top_ref.conformance.cases.stored import DIGESTS, FIXTURES, cases_text, digest_of, read_cases
from top_ref.conformance.cases.workloads import instance_of
from top_ref.datasets import load, records
from top_ref.external.protocol import BLOCKS
from top_ref.formats.json_format import instance_to_json
from top_ref.scatter.catalogue import VARIANTS

COMMENT = "The expected values are recorded from the reference."

EDGES = (
    "end-out-of-reach",
    "on-the-limit",
    "one-way-matrix",
    "coincident-points",
    "forbidden-direct-trip",
)

LONG_STREAMS = {
    "many-draws": {"draw": "uniform", "skip": 70_000, "count": 4},
    "largest-bound": {"draw": "below", "bound": 2**32 - 1, "count": 8},
    "wide-bound": {"draw": "below", "bound": 70_001, "count": 8},
    "long-shuffle": {"draw": "shuffle", "bound": 1_050, "count": 1},
}
"""More draws than 16 bits can count, the largest bound, and a long shuffle."""


def recorded(level, topic, numbers):
    return [replace(random_case(level, topic, 0, k), name=f"recorded-{k}") for k in numbers]


def solving(name, level, instance, algorithm, **fields):
    request = {"op": "solve", "instance": instance, "algorithm": algorithm, "seed": 1, **fields}
    return from_reference(name, level, request | ({"trace": True} if level == 4 else {}))


def proven_optima():
    """The literature has proved these best-known scores optimal."""
    for name in ("p1.2.b", "p1.2.i", "p1.2.o", "p1.3.k", "p1.3.p", "p1.4.r"):
        request = {"op": "solve", "instance": instance_to_json(load(name)), "seed": 0}
        yield Case(name, 1, request, optimum=int(records()[name].best_known))


def lattice():
    """Ties everywhere: some exact, and some only up to the rounding of tenths."""
    points = [(x / 10, y / 10) for x in range(5) for y in range(5)]
    scores = [0, *(1 + (point % 3 == 0) for point in range(1, 24)), 0]
    return instance_to_json(Instance(points=points, scores=scores, vehicles=2, tmax=1))


def algorithm_cases(level, name):
    """Edge cases, ties, one or two runs of some size, and some small random ones."""
    edges = {case.name: case for case in read_cases(FIXTURES / "level1-worked.json")}
    edges |= {case.name: case for case in read_cases(FIXTURES / "level2-worked.json")}
    is_scatter = name in VARIANTS
    short = {"iterations": 3} if level == 4 else {}
    for edge in EDGES:
        yield solving(edge, level, edges[edge].request["instance"], name, **short)
    yield solving("lattice", level, lattice(), name, iterations=60 if level == 3 else 2)
    if level == 3:
        yield solving("p1.3.n", 3, instance_to_json(load("p1.3.n")), name)
        limit = {"iterations": 90} if is_scatter else {}
        yield solving("n60", 3, instance_to_json(instance_of(60)), name, **limit)
    if level == 4 and is_scatter:
        small = {"population_size": 5, "quality_size": 2, "diverse_size": 2, "stall_limit": 14}
        yield solving("p1.3.k", 4, instance_to_json(load("p1.3.k")), name, parameters=small)
    yield from recorded(level, name, range(8) if level == 3 else (1, 2, 3))


DETOUR_ROUTES = ([[0, 1, 2, 3, 6], [0, 4, 6]], [[0, 2, 6], [0, 4, 6]])


def necessary_detour() -> Instance:
    """For the belief that removing a point shortens a route, which random cases seldom test.

    In the first of ``DETOUR_ROUTES``, moving point 2 to the other route would save the most time,
    but its own route would then be too long. Moving point 3 saves less, and makes room for point 5.
    In the second, point 2 may move, since an unused vehicle fits however far away the end is.
    """
    legs = {(0, 1): 1, (1, 2): 1, (2, 3): 1, (3, 6): 1, (1, 3): 7.5, (0, 4): 0.5, (4, 6): 8}
    legs |= {(4, 2): 0.25, (2, 6): 0.25, (4, 3): 7.5, (2, 5): 1, (5, 6): 1}
    legs |= {(0, 2): 8.5, (0, 6): 9.5}
    matrix = [[legs.get((a, b), 20) for b in range(7)] for a in range(7)]
    return Instance(matrix=matrix, scores=[0, 2, 2, 2, 2, 1, 0], vehicles=2, tmax=9)


def awkward_cases():
    """Small cases that are aimed at one fault each."""
    detour = instance_to_json(necessary_detour())
    for number, routes in enumerate(DETOUR_ROUTES):
        name, fields = f"necessary-detour-{number}", {"neighbourhood": "move", "count": 12}
        yield from_reference(
            name, 2, {"op": "moves", "instance": detour, "routes": routes} | fields
        )
        for level, variant in product((3, 4), VARIANTS):
            yield solving(name, level, detour, variant, initial=routes, iterations=1)
    for variant in VARIANTS:  # for bit sets in the distance that steers the reference set
        instance = instance_to_json(many_points(stream_for(variant, "many-children"), 140, 3))
        sizes = {"population_size": 6, "quality_size": 1, "diverse_size": 3}
        yield solving("many-children", 3, instance, variant, parameters=sizes, iterations=24)
    for name, fields in LONG_STREAMS.items():
        yield from_reference(name, 2, {"op": "stream", "seed": 2**32 - 1, **fields})


def seeding_cases():
    """One short run for each constructive method that can fill the first population."""
    instance, sizes = instance_to_json(instance_of(14)), {"quality_size": 1, "diverse_size": 1}
    for method in (name for name in PAPER_ALGORITHMS if name not in VARIANTS):
        parameters = {"diversification": method, "population_size": 3, **sizes}
        case = solving(
            f"seeded-by-{method}", 4, instance, "ss", parameters=parameters, iterations=3
        )
        yield replace(case, feature="parameters")


def extend(name, cases, comment=COMMENT):
    path = FIXTURES / f"{name}.json"
    kept = read_cases(path) if path.exists() else []
    known = {(case.topic, case.name) for case in kept}
    new = [case for case in cases if (case.topic, case.name) not in known]
    if new:
        path.write_text(cases_text(kept + new, comment=comment), newline="\n")
    print(f"{path.name}: {len(kept)} kept, {len(new)} added")


def unrecorded_cases(level, topic):
    """The cases that are the same in every run, and are too large or too many to bundle."""
    return chain(parameter_cases(level, topic) if level > 2 else (), fixed_cases(level, topic))


def digest_line(level, topic):
    cases = (case.answered() for case in unrecorded_cases(level, topic))
    return " ".join([str(level), topic, *(digest_of(c.request, c.expect["result"]) for c in cases)])


def record_digests():
    """These are rewritten, since the cases may change. test_conform.py holds us to them."""
    lines = [digest_line(level, topic) for level, topic in Selection((2, 3, 4)).groups()]
    head = "# top-ref/digests/1: a level, a topic, and a checksum for each large or awkward case"
    DIGESTS.write_text("\n".join([head, *lines, ""]), newline="\n")


def main():
    record_digests()
    extend("level1-chao", proven_optima(), "The optima are published ones; see best_known.csv.")
    extend("level2-recorded", [c for block in BLOCKS for c in recorded(2, block, range(16))])
    extend("seeding", list(seeding_cases()))
    extend("awkward", list(awkward_cases()))
    for level in (3, 4):
        cases = [case for name in PAPER_ALGORITHMS for case in algorithm_cases(level, name)]
        extend(f"level{level}-constructive", [c for c in cases if c.topic not in VARIANTS])
        extend(f"level{level}-scatter", [c for c in cases if c.topic in VARIANTS])


if __name__ == "__main__":
    main()
