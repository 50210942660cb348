"""Commands that start ports, and a way to run ``conform`` on them."""

import json
import sys
from functools import cache
from pathlib import Path

from top_ref.cli import main
from top_ref.conformance.cases.selection import Selection, cases_for
from top_ref.external.protocol import FEATURES

ROOT = Path(__file__).parents[2]
OURS = [sys.executable, "-m", "top_ref", "adapter"]


def wrong(name):
    return [sys.executable, "-m", "spec_tests.conformance.wrong_adapters", name]


def unruly(*arguments):
    return [sys.executable, "-S", str(Path(__file__).with_name("unruly_port.py")), *arguments]


def conform(capsys, options, command):
    """The JSON report, whose verdict must agree with the exit status."""
    status = main(["conform", "--json", *options.split(), "--", *command])
    report = json.loads(capsys.readouterr().out)
    assert status == (0 if report["passed"] else 1)
    return report


def failures(report):
    return [case for case in report["cases"] if case["status"] == "failed"]


@cache
def own_solver_cases():
    """Level 1 with every feature and no fresh case."""
    return list(cases_for(Selection((1,)), seed=0, fresh=0, features=FEATURES))
