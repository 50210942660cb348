"""The command: its verdicts, filters, reports and usage errors."""

import re
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest

from spec_tests.conformance.helpers import OURS, ROOT, conform, unruly
from top_ref.cli import main
from top_ref.conformance.cases.case import Case
from top_ref.conformance.cases.selection import select


@pytest.mark.slow
def test_our_adapter_passes_every_level(capsys, monkeypatch):
    """An unknown checksum means that an algorithm or a case has changed: see record_fixtures."""
    monkeypatch.setattr(Case, "answered", lambda case: pytest.fail(f"{case.topic} {case.name}"))
    report = conform(capsys, "--strict --seed 1 --timeout 120 --time-limit 0.02", OURS)
    assert report["passed"]
    assert [level["level"] for level in report["levels"]] == [1, 2, 3, 4]
    assert report["levels"][0]["covered"]["points"][1] > 1200
    assert report["levels"][3]["covered"]["points"][1] > 401
    for covered in (level["covered"] for level in report["levels"][1:3]):
        assert covered["points"][1] > 401 and covered["stops"][1] > 256
        assert covered["routes"][1] > 64 and covered["scores"][1] > 2**32


@pytest.mark.slow
def test_filters_choose_the_cases_and_the_reports_agree(capsys):
    options = "-a H2,s1-ss* --block stream --level 2,4 --cases 2 --seed 9 --junit out.xml"
    report = conform(capsys, f"{options} --timeout 60", OURS)
    groups = {(case["level"], case["topic"]) for case in report["cases"]}
    assert groups == {(2, "stream"), (4, "h2"), (4, "s1-ssd")}
    assert (report["passed"], report["seed"]) == (True, 9)
    assert sum(case["name"].startswith("random-9-") for case in report["cases"]) == 3 * 2
    suites = ElementTree.parse("out.xml").getroot()
    assert [int(s.get("tests")) for s in suites] == [k["passed"] for k in report["levels"]]
    assert set(suites.attrib) <= {"name", "time", "tests", "failures", "errors"}
    assert not Path("conform-failures").exists()


@pytest.mark.parametrize(
    ("filters", "groups"),
    [
        (([], ["h2"], []), [(1, "h2"), (3, "h2"), (4, "h2")]),
        (([], ["exact"], []), [(1, "exact")]),
        (([], [], ["moves"]), [(2, "moves")]),
        (([1], [], []), [(1, "own-solver")]),
        (([1], ["MyTabu"], []), [(1, "MyTabu")]),
    ],
)
def test_filters_imply_the_levels_that_they_can_apply_to(filters, groups):
    assert select(*filters).groups() == groups


@pytest.mark.slow
def test_level_1_reports_the_gap_of_a_solver_that_stays_at_home(capsys):
    assert main(["conform", "--level", "1", "--seed", "1", "--", *unruly("polite")]) == 0
    text = capsys.readouterr().out
    assert re.search(r"over 500 +\d+ +0 +9\d.\d\d% +100.00%", text)
    assert re.search(r"PASS: \d+ passed, 0 failed, 1 unsupported \(0.\d+% of the cases", text)
    assert "covered: up to 1,300 points, 1,000 vehicles" in text
    assert "not tested: limits, metrics, schedules\n" in text


@pytest.mark.parametrize(
    ("options", "problem"),
    [
        ("--block stream", "supports none of the cases"),
        ("--speed --block stream", "supports none of the cases"),
        ("--level 1,2 --block stream --instances p1.2.b p1.2.c", "supports no case of level 2"),
        ("--level 1 --strict --instances p1.2.b p1.2.c", "--strict allows no unsupported case"),
    ],
)
def test_unsupported_is_not_a_pass(capsys, options, problem):
    report = conform(capsys, f"{options} --junit out.xml", unruly("polite"))
    assert not report["passed"]
    assert problem in report["problems"][0]
    assert problem in ElementTree.parse("out.xml").find(".//failure").get("message")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("", "cannot start './no-such-port'"),
        ("--level 5", "from 1 to 4"),
        ("-a hiss", "did you mean"),
        ("-a ruin-recreate --level 3", "only at level 1"),
        ("-a h2 --level 2", "--block"),
        ("--block moves --level 3", "level 2"),
        ("--block move", "did you mean moves"),
        ("--timeout 0", "--timeout must be"),
        ("--timeout nan", "--timeout must be"),
        ("--cases -1", "--cases must be"),
        ("--min-speedup 2", "needs --speed"),
        ("--speed --max-gap 3", "does not go with"),
        ("--max-gap 101", "--max-gap must be"),
        ("--speed -a h3", "no workload is chosen"),
        ("--iterations 5", "--iterations needs --instances"),
        ("--tmax 5", "--tmax needs --instances"),
        ("--instances p1.2.zz", "did you mean"),
        ("--instances p1.2.a --cases 0", "must be 1 or more"),
        ("--instances p1.2.a --speed", "--instances does not go with --speed"),
        ("--schedules", "for a plain program"),
        ("--command solver", "name one program"),
        ("--replay missing.json", "missing.json"),
        ("--junit no/such/folder.xml", "folder.xml"),
    ],
)
def test_bad_usage_is_refused_before_anything_runs(capsys, options, words):
    assert main(["conform", *options.split(), "--", "./no-such-port"]) == 2
    assert words in capsys.readouterr().err


@pytest.mark.skipif(not shutil.which("node"), reason="needs Node.js")
def test_the_first_adapter_of_the_guide_passes_level_1(capsys):
    guide = (ROOT / "docs" / "porting.md").read_text(encoding="utf-8")
    Path("adapter.js").write_text(re.search(r"```js\n(.*?)```", guide, re.DOTALL)[1])
    assert conform(capsys, "--level 1 --strict --cases 0", ["node", "adapter.js"])["passed"]
