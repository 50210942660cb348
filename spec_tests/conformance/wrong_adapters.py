"""Our adapter with one mistake put in: ``python -m spec_tests.conformance.wrong_adapters NAME``.

Each mistake is an edit to the source of one module, made as the module is imported.
"""

import sys
from importlib.machinery import SourceFileLoader

DISTANCE = "return sqrt(dx * dx + dy * dy)"
ROUTES = '"routes": [list(route) for route in solution.routes],'

# The module, the right text and the wrong text.
MISTAKES = {
    "rounded-distances": ("model/metrics", DISTANCE, "return round(sqrt(dx * dx + dy * dy), 2)"),
    "hypot": ("model/metrics", DISTANCE, "return __import__('math').hypot(dx, dy)"),
    "less-for-at-most": ("construct/permutation", "<= network.limit", "< network.limit"),
    "no-tolerance": ("model/network", "instance.tmax + TOLERANCE", "instance.tmax"),
    "no-leg-to-the-end": ("construct/permutation", " + last_legs[point] <=", " <="),
    "service-ignored": (
        "model/network",
        "self.travel(a, b) + self.service[b]",
        "self.travel(a, b)",
    ),
    "transposed-matrix": ("model/instance", "self.matrix[a][b]", "self.matrix[b][a]"),
    "flipped-tie": ("construct/heuristics", "for point in tied])[0]", "for point in tied])[-1]"),
    "last-cheapest-slot": ("scatter/tours", "detour < least", "detour <= least"),
    "biased-shuffle": ("model/stream", "self.below(i + 1)", "self.below(len(items))"),
    "biased-below": ("model/stream", "WORDS - WORDS % bound", "WORDS"),
    "extra-draw": ("construct/heuristics", "    kept = ", "    context.stream.word()\n    kept = "),
    "point-twice": ("conformance/operations", ROUTES, ROUTES.replace("routes],", "routes] * 2,")),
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
    "through-the-end": ("model/network", "if node not in depots]", "if (node, 0.0) not in sources]"),
    "former-members-lost": ("scatter/reference_set", "in rest + former", "in rest"),
    "unchecked-saving": ("scatter/improvement", "after.length >= plan.length", "False"),
    "lenient-checker": ("checker/verdict", "if used > instance.vehicles", "if False"),
}


def install(module, right, wrong):
    original = SourceFileLoader.get_code

    def get_code(loader, name):
        if name != "top_ref." + module.replace("/", "."):
            return original(loader, name)
        source = loader.get_source(name)
        assert right in source, f"{module} no longer has {right!r}"
        return compile(source.replace(right, wrong), loader.path, "exec")

    SourceFileLoader.get_code = get_code


def main(name):
    install(*MISTAKES[name])
    from top_ref import solving
    from top_ref.conformance.adapter import serve

    def unchecked(network, routes, bound):
        """A port has no checker behind it to catch its mistakes first."""
        score = network.instance.base_score + network.score(routes)
        return solving.Solution(network.as_points(routes), score)

    solving._checked = unchecked
    serve(sys.stdin.buffer, sys.stdout.buffer)


if __name__ == "__main__":
    main(sys.argv[1])
