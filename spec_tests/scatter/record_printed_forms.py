"""Record the missing fixtures of the printed forms. Those that exist are never rewritten.

python -m spec_tests.scatter.record_printed_forms
"""

from spec_tests.conformance.record_fixtures import extend, lattice, solving
from top_ref.datasets import load
from top_ref.formats.json_format import instance_to_json

SMALL = {"population_size": 6, "quality_size": 2, "diverse_size": 2, "stall_limit": 12}

ALGORITHM_2 = {"acceptance": "score", "descent_iterations": 8}

FORMS = {
    "any-eviction": (("ss-qb", "iss", "hiss-sd"), {"eviction": "any"}),
    "score-alone": (("ss-2013", "hiss-sd"), {"acceptance": "score"}),
    "counted-descent": (("hiss-sd",), {"descent_iterations": 8}),
    "algorithm-2": (("hiss-sd",), ALGORITHM_2),
    "one-unchanged-round": (("ss-2013", "iss"), {"unchanged_rounds": 1}),
    "three-unchanged-rounds": (("ss-2013",), {"unchanged_rounds": 3}),
}


def cases():
    """Each has the first seed at which its form changes the answer, so no port can ignore it."""
    small = instance_to_json(load("p1.2.k"))
    for name, (algorithms, form) in FORMS.items():
        for algorithm in algorithms:
            for level, instance in ((3, lattice()), (3, small), (4, small)):
                if level == 4 and algorithm != algorithms[-1]:
                    continue
                title = f"{name}-{'lattice' if instance is not small else 'p1.2.k'}"
                for seed in range(100):
                    printed, default = (
                        solving(title, level, instance, algorithm, seed=seed, parameters=parameters)
                        for parameters in (SMALL | form, SMALL)
                    )
                    if printed.expect != default.expect:
                        yield printed
                        break


if __name__ == "__main__":
    extend("printed-scatter", list(cases()))
