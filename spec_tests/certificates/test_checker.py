"""The stand-alone checker: no false claim passes, and no poor hint fails a true one."""

import ast
import json
import math
import shutil
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction
from itertools import permutations
from pathlib import Path
from random import Random

import pytest

from spec_tests.certificates.forging import FORMAT, altered_plan, forged, solved
from top_ref import Instance
from top_ref.checker import certificate, distances
from top_ref.formats.json_format import instance_to_json
from top_ref.model.metrics import METRICS

BLANK = {"duals": [0] * 9, "ceilings": [0], "sweeps": [[]]}
"""With no duals and no sweeps, the checker lists every route and tries every packing."""


def fault(instance, claimed, **limits):
    """Why the certificate proves nothing, or None if it passes."""
    try:
        certificate.check(instance, claimed, **limits)
    except certificate.NotProved as error:
        return str(error)
    return None


def claim(bound, routes=(), score=None, node=BLANK, **more):
    proof = {"scale": 1, "tree": {"root": node}}
    given = {"routes": list(routes), "score": score, "upper_bound": bound, "proof": proof}
    return {"format": FORMAT, **given, **more}


def has_optimum(instance, optimum):
    return not fault(instance, claim(optimum)) and "beat" in fault(instance, claim(optimum - 0.5))


SEEDS = [
    range(60),
    pytest.param(range(60, 600), marks=pytest.mark.slow),
]


@pytest.mark.parametrize("seeds", SEEDS, ids=["some", "many"])
def test_no_proof_passes_for_less_than_the_optimum(seeds):
    for seed in seeds:
        instance, optimum, *_ = solved(seed)
        draw = Random(seed)
        for honest in (True, True, False, False) if optimum is not None else ():
            bound = draw.choice([optimum - 0.25] * 5 + [None])
            assert fault(instance, forged(seed, draw, bound, honest)), seed


@pytest.mark.parametrize("seed", [1000, 1003, 1006, 1012, 1017, 1070, 1098, 1185])
def test_nor_do_the_false_proofs_that_fooled_a_mutant_of_the_checker(seed):
    (instance, optimum, *_), draw = solved(seed), Random(f"body {seed}")
    for honest in (True, False):
        bound = draw.choice([optimum - 0.25] * 7 + [None])
        assert fault(instance, forged(seed, draw, bound, honest))


@pytest.mark.parametrize("seeds", SEEDS, ids=["some", "many"])
def test_any_proof_with_true_ceilings_passes_for_the_optimum(seeds):
    for seed in seeds:
        instance, optimum, *_ = solved(seed)
        assert fault(instance, forged(seed, Random(seed), optimum)) is None, seed


@pytest.mark.parametrize("seeds", SEEDS, ids=["some", "many"])
def test_an_altered_plan_passes_just_if_it_keeps_the_rules(seeds):
    verdicts = set()
    for seed in seeds:
        draw = Random(seed)
        for claimed, is_feasible in (altered_plan(seed, draw) for _ in range(4)):
            assert (fault(solved(seed)[0], claimed) is None) == is_feasible, seed
            verdicts.add(is_feasible)
    assert verdicts == {True, False}


LINE = {"points": [[0, 0], [3, 0], [4, 0], [0, 0]], "scores": [9, 2, 3, 9], "tmax": 8}
"""The one vehicle can just make both visits."""

BOTH, APART = [[0, 1, 2, 3]], [[0, 1, 3], [0, 2, 3]]
JUST, NOT_QUITE = "7.999999999", "7.99999999899999999999999999999999"
WEIGHTS = {"demands": [9, 0.1, 0.2, 9]}


@pytest.mark.parametrize(
    ("changes", "routes", "more"),
    [
        ({}, BOTH, {}),
        ({"tmax": JUST}, BOTH, {}),
        ({"vehicles": 2}, APART, {"vehicles": [1, 0]}),
        ({"vehicles": 2}, [[0, 3], [0, 2, 1, 3]], {}),
        ({"end": None, "tmax": 4, "scores": [9, 2, 3, 0]}, [[0, 1, 2]], {}),
        ({"windows": [None, [0, "2.999999999"], [[9, None], [0, 1], [4, 5]], None]}, BOTH, {}),
        ({"service": [5, 1, 0.5, 5], "tmax": 9.5}, BOTH, {}),
        ({"speed": 120, "tmax": 4}, BOTH, {}),
        ({"limits": [WEIGHTS | {"per_route": 0.3, "total": 0.3}]}, BOTH, {}),
        ({"labels": list("sabe"), "required": ["b", 1], "base_score": None}, BOTH, {}),
        (
            {"fleet": [{"tmax": 1}, {"name": "van"}], "allowed": [None, ["van"], None, None]},
            BOTH,
            {"vehicles": [1]},
        ),
    ],
)
def test_feasible_routes_pass(changes, routes, more):
    assert certificate.check(LINE | changes, claim(5, routes, 5, **more)) == "5 is optimal"


@pytest.mark.parametrize(
    ("changes", "routes", "more", "message"),
    [
        ({"tmax": NOT_QUITE}, BOTH, {}, "does not fit"),
        ({"points": [[0, 0], [3, 0], [4, "1e-12"], [0, 0]], "tmax": JUST}, BOTH, {}, "not fit"),
        ({"points": [[0, 0], [3, 0], [4, 0], [-1, 0]]}, BOTH, {}, "does not fit"),
        ({"service": [0, 0, 1e-8, 0]}, BOTH, {}, "does not fit"),
        ({"matrix": [[3] * 4] * 4}, BOTH, {}, "does not fit"),
        ({"speed": 59}, BOTH, {}, "does not fit"),
        ({"windows": [None, [0, "2.9999999989"], None, None]}, BOTH, {}, "does not fit"),
        ({"windows": [None, [3.1, 4], None, None]}, BOTH, {}, "does not fit"),
        ({"windows": [None, [], None, None]}, BOTH, {}, "does not fit"),
        ({"windows": [None, None, [0, 1], None], "end": None}, [[0, 1, 2]], {}, "does not fit"),
        (
            {"windows": [None, [4, 5], None, None], "service": [0, 1, 0, 0], "tmax": 9},
            BOTH,
            {},
            "fit",
        ),
        ({"windows": [None, [0, 3], None, None], "fleet": [{"depart": 1}]}, BOTH, {}, "not fit"),
        (
            {"windows": [None, [0, "2.999999999"], None, None], "fleet": [{"depart": "1e-30"}]},
            BOTH,
            {},
            "does not fit",
        ),
        ({"allowed": [None, [1], None, None], "vehicles": 2}, BOTH, {}, "does not fit"),
        ({"limits": [WEIGHTS | {"per_route": 0.29}]}, BOTH, {}, "does not fit"),
        ({"limits": [WEIGHTS | {"per_route": [0.2, 1]}], "vehicles": 2}, BOTH, {}, "does not fit"),
        ({"limits": [WEIGHTS | {"total": 0.2}], "vehicles": 2}, APART, {}, "total limit"),
        ({}, [[0, 3, 1, 2, 3]], {}, "does not fit"),
        ({"vehicles": 1}, [[0, 1, -2, 3]], {}, "whole number"),
        ({}, [[3, 1, 2, 3]], {}, "wrong ends"),
        ({}, [[0, 1, 2, 0]], {}, "wrong ends"),
        ({}, APART, {}, "no vehicle 1"),
        ({"vehicles": 2}, APART, {"vehicles": [0, 0]}, "of its own"),
        ({"vehicles": 2}, APART, {"vehicles": [0, -1]}, "whole number"),
        ({"vehicles": 2}, [*BOTH, [0, 1, 3]], {}, "twice"),
        ({"required": [1]}, [[0, 2, 3]], {}, "required"),
        ({}, [[0, 2, 3]], {}, "score is wrong"),
        ({"base_score": 1}, BOTH, {}, "score is wrong"),
        ({"base_score": 1}, BOTH, {"score": 4, "upper_bound": 4}, "score is wrong"),
        ({}, BOTH, {"score": None}, "damaged"),
        ({}, BOTH, {"format": "top-ref/certificate/2"}, "format"),
        ({"fleet": [{"capacity": 3}]}, BOTH, {}, "unknown keys"),
        ({"limits": [WEIGHTS | {"per_day": 0}]}, BOTH, {}, "unknown keys"),
        ({"capacity": 3}, BOTH, {}, "unknown keys"),
        ({"service": [0, -1, 0, 0]}, BOTH, {}, "out of range"),
    ],
)
def test_routes_that_break_a_rule_do_not_pass(changes, routes, more, message):
    assert message in fault(LINE | changes, claim(5, routes, 5) | more)


def test_a_feasible_plan_is_not_optimal_just_because_it_says_so():
    assert "beat" in fault(LINE, claim(3, [[0, 2, 3]], 3))
    assert "beat" in fault(LINE, claim(4, [[0, 2, 3]], 3))
    assert "beat" in fault(LINE, claim(None, [[0, 2, 3]], 3))
    assert certificate.check(LINE, claim(6, [[0, 2, 3]], 3)) == "no plan scores more than 6"


def test_a_plan_that_scores_nothing_refutes_that_none_exists():
    assert "beat" in fault(LINE | {"scores": [0] * 4, "required": [1]}, claim(None))


def test_a_score_too_small_for_a_double_still_counts():
    instance = LINE | {"scores": [0, 1e-9, 1e15, 0]}
    assert "beat" in fault(instance, claim(1e15, [[0, 2, 3]], 1e15))


@pytest.mark.parametrize(
    ("changes", "optimum"),
    [
        ({"tmax": JUST}, 5),
        ({"tmax": NOT_QUITE}, 2),
        ({"fleet": [{"tmax": NOT_QUITE}], "base_score": 7}, 9),
        ({"windows": [None, [0, "2.999999999"], [0, "3.999999999"], None]}, 5),
        ({"windows": [None, [10**15, None], [], None], "fleet": [{"depart": 10**15}]}, 2),
        ({"points": [[0, 0], [3, 0], [-3, 0], [0, 0]], "vehicles": 10**15}, 5),
        ({"points": [[0, 0], [3, 0], [-3, 0], [0, 0]], "vehicles": 1}, 3),
        ({"points": [[0, 0], [3, 0], [-3, 0], [0, 0]]}, 3),
        ({"end": None, "tmax": 4}, 14),
        ({"matrix": [[0, None, None, 0], *[[0] * 4] * 3], "tmax": 1e15}, 5),
        ({"matrix": [[0, math.inf, 1e15, 0], [0] * 4, [0, 1, 0, 0], [0] * 4], "tmax": 1e15}, 5),
        ({"windows": [None, [[0, "2.999999999"], [9, 9]], [0, "3.999999999"], None]}, 5),
        ({"scores": [0, 1.5, 8, 0], "tmax": 6}, 1.5),
        ({"scores": [0, 6.5, 12, 0]}, 18.5),
        ({"scores": [0, 0, 3, 0], "required": [1]}, 3),
        ({"limits": [WEIGHTS | {"total": 0.3}, WEIGHTS | {"per_route": 0.3}]}, 5),
        ({"limits": [{"demands": [0, 0, 1, 0], "total": 0}]}, 2),
        ({"matrix": [[0, 1, None, 9], [9, 0, 1, 9], [9, 9, 0, 6], [9] * 4]}, 5),
        (
            {"matrix": [[0, 1, 9, 9], [9, 0, 1, 9], [9, 9, 0, 6], [9] * 4], "scores": [0, 0, 3, 0]},
            3,
        ),
        ({"metric": "euc_2d", "points": [[0, 0], [1.4, 0], [2.8, 0], [4.2, 0]], "tmax": 3}, 5),
    ],
)
def test_it_reads_the_instance_by_the_rules(changes, optimum):
    assert has_optimum(LINE | changes, optimum)


def test_a_dual_above_its_score_does_not_lower_the_bound_unless_the_visit_is_required():
    """Only one of the two fits. The bound must hold for the plan that leaves out the dear one."""
    instance = LINE | {"points": [[0, 0], [3, 0], [-3, 0], [0, 0]]}
    node = BLANK | {"duals": [0, 9, 0, 0], "ceilings": [9]}
    assert "beat" in fault(instance, claim(2, node=node))
    instance = LINE | {"points": [[0, 0], [3, 0], [-3, 0], [0, 0]], "scores": [0, 2, 1, 0]}
    assert "beat" in fault(
        instance, claim(1, node=BLANK | {"duals": [0, 9, 9, 0], "ceilings": [9]})
    )


def test_a_root_is_rounded_in_favour_of_the_route_that_would_refute():
    """The way there and back is 2 sqrt(2), which is 2.82842712474619009760337744841939..."""
    instance = {"points": [[0, 0], [1, 1]], "scores": [0, 1], "end": 0}
    assert has_optimum(instance | {"tmax": "2.82842712374619009760337744842"}, 1)
    assert not fault(instance | {"tmax": "2.82842712374619009760337744841"}, claim(0))


def test_vehicles_that_no_point_names_are_a_kind_of_their_own():
    instance = LINE | {"vehicles": 5, "allowed": [None, [1], None, None]}
    instance["points"] = [[0, 0], [3, 0], [-3, 0], [0, 0]]
    node = BLANK | {"ceilings": [0, 0], "sweeps": [[], []]}
    assert "beat" in fault(instance, claim(4, node=node))
    instance["allowed"] = [None, [0], None, None]
    assert "beat" in fault(instance, claim(4, node=node))
    instance["allowed"] = [None, [0], [3], None]
    assert "beat" in fault(
        instance, claim(4, node=BLANK | {"ceilings": [0] * 3, "sweeps": [[]] * 3})
    )


@pytest.mark.parametrize("metric", [*METRICS][1:])
def test_its_metrics_agree_with_those_of_verify(metric):
    draw = Random(metric)
    points = [(round(draw.uniform(-80, 80), 2), round(draw.uniform(-80, 80), 1)) for _ in range(14)]
    points += [(0.1, 0.2), (0.4, 0.6), (0, 0), (1.5, 2), (3, 1), (180, 0), (0, 0)]
    for speed in (None, 7) if metric == "great_circle" else (None,):
        given = {"points": points, "metric": metric, "speed": speed}
        instance = Instance(scores=[0] * len(points), vehicles=1, tmax=1, **given)
        data = instance_to_json(instance)
        for a, b in permutations(range(len(points)), 2):
            expected = Fraction(repr(distances.travel(instance, a, b)))
            assert certificate.distance(data, a, b) == expected


def damaged(value, junk):
    """Each way to replace one part of a JSON value, or to remove it."""
    yield junk
    keys = list(value) if isinstance(value, dict) else []
    for key in keys:
        yield {other: value[other] for other in keys if other != key}
        yield from (value | {key: part} for part in damaged(value[key], junk))
    for i in range(len(value)) if isinstance(value, list) else ():
        yield from ([*value[:i], part, *value[i + 1 :]] for part in damaged(value[i], junk))


@pytest.mark.parametrize(
    "junk", [None, "1", -1, 0, 0.5, True, [], {}, 10**30, float("nan"), Decimal("1e999999999")]
)
def test_no_damage_makes_a_false_claim_pass_or_raises_anything_else(junk):
    instance = LINE | {"limits": [WEIGHTS | {"total": 1}]}
    node = {"duals": [0, 2, 3, 0], "tolls": [0], "ceilings": [5], "sweeps": [[[[1, 2]], []]]}
    tree = {"root": {"branch": [1]}, "root+": node, "root-": node}
    for proof in damaged({"scale": 1, "tree": tree}, junk):
        assert fault(instance, claim(4, proof=proof))
    for whole in damaged(claim(3, [[0, 2, 3]], 3), junk):
        assert fault(instance, whole) or whole["upper_bound"] == 10**30


def test_a_check_that_would_not_end_meets_its_limit(monkeypatch):
    instance = {"points": [[0, 0]] * 60, "scores": [1] * 60, "tmax": 1}
    endless = claim(1, node=BLANK | {"duals": [0] * 60})
    assert "0.05 CPU seconds" in fault(instance, endless, seconds=0.05)
    monkeypatch.setattr(certificate, "MOST_HELD", 5_000)
    assert "memory" in fault(instance, endless)


def test_it_imports_only_the_standard_library():
    nodes = list(ast.walk(ast.parse(Path(certificate.__file__).read_text(encoding="utf-8"))))
    names = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    names += [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    assert {name.partition(".")[0] for name in names} <= sys.stdlib_module_names


CHAO = "n 4\r\nm 1\r\ntmax 8.0\r\n0\t0\t9\r\n3 0 2\r\n4.0 0 3\r\n0 0 9\r\n"


def test_a_copy_runs_alone(tmp_path):
    shutil.copy(certificate.__file__, tmp_path / "copy.py")
    (tmp_path / "line.txt").write_text(CHAO)
    for bound, status, text in ((5, 0, "proved: no plan scores more than 5"), (4, 1, "not proved")):
        (tmp_path / "proof.json").write_text(json.dumps(claim(bound)))
        command = [sys.executable, "-I", "-S", "copy.py", "line.txt", "proof.json"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        assert (done.returncode, done.stdout.startswith(text), done.stderr) == (status, True, "")


@pytest.mark.parametrize(
    ("instance", "proof", "status"),
    [
        (CHAO, claim(5, BOTH, 5), 0),
        (CHAO, claim(4), 1),
        (CHAO.replace("8.0", "7.9"), claim(5, BOTH, 5), 1),
        (CHAO.replace("n 4", "n 5"), claim(5), 1),
        (CHAO.replace("m 1", "q 1"), claim(5), 1),
        ("\ufeff" + json.dumps(LINE), claim(5, BOTH, 5), 0),
        (json.dumps(LINE).replace("8", NOT_QUITE), claim(5, BOTH, 5), 1),
        ("", claim(5), 1),
        (CHAO, '{"format": "top-ref/certi', 1),
        (CHAO, '{"a":' * 100_000, 1),
    ],
    ids=range(10),
)
def test_the_command_reads_both_kinds_of_instance(instance, proof, status, tmp_path, capsys):
    paths = [tmp_path / "instance", tmp_path / "proof"]
    paths[0].write_text(instance, encoding="utf-8")
    paths[1].write_text(proof if isinstance(proof, str) else json.dumps(proof))
    assert certificate.main(list(map(str, paths))) == status
    assert capsys.readouterr().out.startswith("not proved: " if status else "proved: ")
