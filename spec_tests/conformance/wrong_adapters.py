"""Our adapter with one mistake put in: ``python -m spec_tests.conformance.wrong_adapters NAME``.

Most mistakes are an edit to the source of one module, made as the module is imported.
"""

import sys
from importlib.machinery import SourceFileLoader

DISTANCE = "return sqrt(dx * dx + dy * dy)"
ROUTES = "routes = [list(route) for route in solution.routes]"
LEG = "self.travel(a, b) + self.service[b]"

SINGLES = "__import__('array').array"

# The module, and then each right text with the wrong text that replaces it.
MISTAKES = {
    "rounded-distances": ("model/metrics", DISTANCE, "return round(sqrt(dx * dx + dy * dy), 2)"),
    "hypot": ("model/metrics", DISTANCE, "return __import__('math').hypot(dx, dy)"),
    "less-for-at-most": ("construct/permutation", "<= network.limit", "< network.limit"),
    "no-tolerance": ("model/network", "instance.tmax + TOLERANCE", "instance.tmax"),
    "no-leg-to-the-end": ("construct/permutation", " + last_legs[point] <=", " <="),
    "service-ignored": ("model/problem", "instance.service)", "[0] * self.size)"),
    "transposed-matrix": ("model/instance", "self.matrix[a][b]", "self.matrix[b][a]"),
    "flipped-tie": ("construct/heuristics", "for point in tied])[0]", "for point in tied])[-1]"),
    "last-cheapest-slot": ("scatter/tours", "detour < least", "detour <= least"),
    "biased-shuffle": ("model/stream", "self.below(i + 1)", "self.below(len(items))"),
    "biased-below": ("model/stream", "WORDS - WORDS % bound", "WORDS"),
    "extra-draw": ("construct/heuristics", "    kept = ", "    context.stream.word()\n    kept = "),
    "point-twice": ("conformance/operations", ROUTES, ROUTES + " * 2"),
    "inflated-score": ("conformance/operations", ": solution.score,", ": solution.score + 1,"),
    "no-twist": (
        "scatter/neighbourhoods",
        "asymmetry += leaving.from_tail[inner.tail] - inner.leg",
        "pass",
    ),
    "share-rounded-down": ("scatter/combination", "ceil(visits", "floor(visits"),
    "first-copy-stays": ("scatter/combination", "stream.choice(places)", "places[0]"),
    "matching-smallest-first": ("construct/diversity", "(-count, row", "(count, row"),
    "equal-score-admitted": ("scatter/reference_set", "child.score > self", "child.score >= self"),
    "replace-tie": ("scatter/neighbourhoods", "cheapest <= detour", "cheapest < detour"),
    "through-the-end": (
        "model/problem",
        "if point not in depots]",
        "if (point, 0.0) not in sources]",
    ),
    "former-members-lost": ("scatter/reference_set", "in rest + former", "in rest"),
    "unchecked-saving": ("scatter/improvement", "after.length >= plan.length", "False"),
    "lenient-checker": ("checker/violations", "if used > instance.vehicles", "if False"),
    "truncated-in-floats": (
        "model/metrics",
        "whole <= scaled - error and scaled + error < whole + 1",
        "True",
    ),
    "last-wait-forgotten": (
        "checker/timetables",
        "elif not clock.exceeds(opening):",
        "elif not clock.exceeds(opening) and point != route[-1]:",
    ),
    "windows-bisected": (
        "checker/timetables",
        "for earliest, latest in windows:",
        "begun = sum(arrival.exceeds(Fraction(earliest)) for earliest, _ in windows)\n"
        "    for earliest, latest in windows[max(0, begun - 1) :]:",
    ),
    "loads-in-floats": ("checker/violations", "and taken > most", "and float(taken) > most"),
    "slow-2-opt": (
        "conformance/operations",
        "    made: list[Json] = []",
        "    made = []\n    sum(range(20_000_000 * (neighbourhood == '2-opt')))",
    ),
    # Fixed sizes
    "three-vehicles": (
        "model/network",
        "min(self.instance.vehicles,",
        "min(3, self.instance.vehicles,",
    ),
    "64-vehicles": (
        "model/network",
        "min(self.instance.vehicles,",
        "min(64, self.instance.vehicles,",
    ),
    "64-bit-visited-set": (
        "scatter/plans",
        "if point not in visited]",
        "if point % 64 not in {each % 64 for each in visited}]",
    ),
    "64-bit-distance": ("scatter/plans", "sum(1 << point for", "sum(1 << point & 2**64 - 1 for"),
    "32-stops": ("scatter/tours", "self.fits = length", "self.fits = len(nodes) <= 32 and length"),
    "128-stops": ("model/network", "range(1, len(route))", "range(1, min(128, len(route)))"),
    "1024-points": ("conformance/operations", "list(view.customers)", "view.customers[:1022]"),
    # Narrow integers
    "points-in-a-byte": (
        "conformance/operations",
        ROUTES,
        ROUTES.replace("list(route)", "[p % 256 for p in route]"),
    ),
    "32-bit-scores": ("model/problem", "instance.scores)", "[v % 2**32 for v in instance.scores])"),
    "32-bit-legs": ("model/network", LEG, "self.travel(a, b) % 2**32 + self.service[b]"),
    "16-bit-draws": ("conformance/operations", "source.draws}", "source.draws % 2**16}"),
    # Single precision
    "single-scores": ("scatter/tours", "list(network.scores)", f"{SINGLES}('f', network.scores)"),
    "single-legs": (
        "model/network",
        'array("d", row) for',
        "array('f', row) for",
        "<= LARGEST_LIST_TABLE",
        "<= 60",
    ),
    # Stale caches
    "legs-kept-between-requests": (
        "scatter/tours",
        "= network.legs",
        "= globals().setdefault("
        "f'{network.size} {network.instance.x} {network.instance.matrix}', network.legs)",
    ),
    "tours-cached-by-their-points": (
        "scatter/tours",
        "return Tour(self, nodes)",
        "return vars(self).setdefault(str(sorted(nodes)), Tour(self, nodes))",
    ),
    # The triangle inequality taken for granted
    "removing-always-shortens": ("scatter/neighbourhoods", "- saving > limit", "< 0"),
    "inserting-always-lengthens": (
        "scatter/tours",
        "if detour < least",
        "if -1e-9 < detour < least",
    ),
    "replacing-needs-a-saving": (
        "scatter/neighbourhoods",
        "if visit.score > score",
        "if visit.score > score or visit.saving < -1e-9",
    ),
    "swapping-needs-a-saving": (
        "scatter/neighbourhoods",
        "if source_length + here <= limit",
        "if source_length + here <= limit and own.saving > -1e-9",
    ),
    # The tolerance
    "wide-tolerance": ("model/network", "instance.tmax + TOLERANCE", "instance.tmax + 2e-9"),
    "narrow-tolerance": ("model/network", "instance.tmax + TOLERANCE", "instance.tmax + 4e-10"),
    "relative-tolerance": ("model/network", "tmax + TOLERANCE", "tmax * (1 + 1e-13) + TOLERANCE"),
    "wide-ties": ("construct/ties", "TIE = 1e-9", "TIE = 1e-7"),
}


def with_windows(change):
    """A misreading of each point's windows, given them and the service time."""

    def misread(instance):
        rows = enumerate(instance.windows or ())
        windows = {p: change(row, instance.service[p]) for p, row in rows if row is not None}
        return instance.replace(windows=windows or None)

    return misread


# Mistakes about schedules, as misreadings of the instance. They affect solver and checker alike.
MISREADINGS = {
    "no-waiting": with_windows(lambda row, _: [(0, latest) for _, latest in row]),
    "window-on-the-end-of-service": with_windows(
        lambda row, service: [(a, b - service) for a, b in row if a <= b - service]
    ),
    "first-window-only": with_windows(lambda row, _: row[:1]),
    "required-visit-dropped": lambda instance: instance.replace(required=instance.required[1:]),
    "vehicles-swapped": lambda instance: instance.replace(
        fleet=instance.fleet and instance.fleet[::-1]
    ),
}


def install(module, *edits):
    original = SourceFileLoader.get_code

    def get_code(loader, name):
        if name != "top_ref." + module.replace("/", "."):
            return original(loader, name)
        source = loader.get_source(name)
        for right, wrong in zip(edits[::2], edits[1::2], strict=True):
            assert right in source, f"{module} no longer has {right!r}"
            source = source.replace(right, wrong)
        return compile(source, loader.path, "exec")

    SourceFileLoader.get_code = get_code


def main(name):
    if name in MISTAKES:
        install(*MISTAKES[name])
    from top_ref import Solution, answers
    from top_ref.conformance import adapter

    def unchecked(network, routes, bound):
        """A port has no checker behind it to catch its mistakes first."""
        instance, points = network.instance, network.as_points(network.as_nodes(routes))
        visits = [point for route in points for point in route if point not in instance.depots]
        return Solution(points, instance.base_score + sum(instance.scores[p] for p in visits))

    if name in MISTAKES:
        answers.checked = unchecked
    else:
        read = adapter._READERS["instance"]
        adapter._READERS["instance"] = lambda *value: MISREADINGS[name](read(*value))
    adapter.serve(sys.stdin.buffer, sys.stdout.buffer)


if __name__ == "__main__":
    main(sys.argv[1])
