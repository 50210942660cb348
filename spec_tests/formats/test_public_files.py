import pytest

from top_ref import datasets, read, verify
from top_ref.formats import read_solution


def files(folder, pattern):
    found = sorted(folder.glob(pattern))
    if not found:
        pytest.skip(f"needs {pattern} in TOP_REF_DATA")
    return found


@pytest.mark.parametrize("collection", ["chao", "dang"])
def test_every_public_instance_is_recognised_by_content(public_data, collection):
    for path in files(public_data, f"{collection}/*.txt"):
        assert datasets.recognise(read(path)).name == path.stem


def test_the_bundled_set_equals_the_public_files(public_data):
    for path in files(public_data, "chao/p1.*.txt"):
        assert datasets.load(path.stem) == read(path)


def test_tsiligirides_instances_end_at_the_second_row(public_data):
    assert {read(path).end for path in files(public_data, "tsiligirides/*.txt")} == {1}


def test_oplib_solutions_have_their_stated_cost_and_score(public_data):
    for path in files(public_data, "oplib/*.sol"):
        instance = read(path.with_suffix(".oplib"))
        solution = read_solution(path, instance)
        verdict = verify(instance, solution, tolerance=0)
        assert verdict.feasible, path.name
        assert (verdict.score, verdict.lengths) == (solution.score, solution.lengths)
