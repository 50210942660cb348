"""The workloads do real work, and the stored baseline is of today's benchmarks."""

import json
import subprocess
import sys

import pytest

from perf import benchmarks
from spec_tests.conformance.helpers import ROOT
from top_ref.conformance.adapter import answer
from top_ref.conformance.cases.workloads import WORKLOADS

SMALL_MOVES = [each for each in WORKLOADS if each.topic == "moves" and each.name.endswith("n100")]


@pytest.mark.parametrize("workload", SMALL_MOVES, ids=lambda workload: workload.name)
def test_each_neighbourhood_has_moves_to_make(workload):
    assert len(answer(workload.request())["result"]["moves"]) >= 10


def test_the_baseline_has_every_benchmark():
    stored = json.loads((ROOT / "perf" / "baseline.json").read_text())["benchmarks"]
    names = [benchmark["metadata"]["name"] for benchmark in stored]
    assert names == [*benchmarks.IN_PROCESS, *benchmarks.COMMANDS]


@pytest.mark.slow
def test_pyperf_records_a_benchmark(tmp_path):
    pyperf = pytest.importorskip("pyperf")
    options = ["--only", "legs-n100", "--debug-single-value", "-o", str(tmp_path / "out.json")]
    subprocess.run([sys.executable, "-m", "perf.benchmarks", *options], cwd=ROOT, check=True)
    assert pyperf.Benchmark.load(str(tmp_path / "out.json")).get_name() == "legs-n100"
