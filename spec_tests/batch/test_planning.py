import pytest

from spec_tests.batch.helpers import jobs_for
from top_ref import formats
from top_ref.batch.finding import find_instances
from top_ref.batch.planning import parse_variants
from top_ref.datasets.generator import generate
from top_ref.model.errors import InputError


def names(*words, **options):
    return [instance.name for instance in find_instances(map(str, words), **options)[0]]


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "deep").mkdir()
    for seed, name in enumerate(["b.txt", "a.txt", "deep/c.txt"]):
        formats.write(generate(5, 2, seed), tmp_path / name)
    for name in ("README.md", ".hidden", "old.jsonl"):
        (tmp_path / name).write_text("not an instance")
    return tmp_path


def test_files_folders_patterns_names_and_sets(folder):
    assert names(folder / "b.txt", "P1.2.a") == ["b", "p1.2.a"]
    assert names(folder) == ["a", "b", "c"]
    assert names(folder / "*.txt") == ["a", "b"]
    assert names(folder / "**" / "[ac].txt") == ["a", "c"]
    assert names("p1.?.r") == ["p1.2.r", "p1.3.r", "p1.4.r"]
    assert len(names("chao1")) == 54


def test_a_sample_is_taken_of_each_set_and_folder_before_the_exceptions(folder):
    every_27th = names("chao1", folder, "p1.2.b", sample=slice(0, None, 27))
    assert every_27th == ["p1.2.a", "p1.3.j", "a", "p1.2.b"]
    assert names("p1.?.r", folder, sample=slice(1, None, 2)) == ["p1.3.r", "b"]
    without = ["P1.4.*", "a.txt"]
    assert names("p1.?.r", folder, sample=slice(0, None, 2), without=without) == ["p1.2.r", "c"]
    for wrong in ({"without": ["p1.2.s"]}, {"without": ["*"]}, {"sample": slice(3, None)}):
        with pytest.raises(InputError, match="--except"):
            names("p1.?.r", **wrong)


def test_a_sample_that_skips_a_whole_folder_does_not_call_it_unreadable(folder):
    assert len(names("chao1", folder, sample=slice(50, None))) == 4
    with pytest.raises(InputError, match="--skip"):
        names(folder, sample=slice(3, None))


def test_a_bad_file_is_counted_in_a_folder_and_an_error_when_named(folder):
    (folder / "bad.txt").write_text("n 5\nm two")
    with pytest.warns(formats.InputWarning, match="left out .*bad.txt"):
        instances, unreadable = find_instances([str(folder)])
    assert (len(instances), unreadable) == (3, 1)
    assert names(folder, results=str(folder / "bad.txt")) == ["a", "b", "c"]
    with pytest.raises(InputError, match=r"bad\.txt"):
        names(folder / "bad.txt")


def test_nothing_found_is_an_error(tmp_path):
    with pytest.raises(InputError, match="holds no instance"):
        names(tmp_path)
    with pytest.raises(InputError, match="matches no file"):
        names(tmp_path / "*.txt")


def test_a_shared_parameter_goes_where_it_belongs_and_an_own_one_wins():
    variants = parse_variants(["h1", "h4", "h4:p=2"], ["p=3"])
    assert [variant.settings for variant in variants] == [{}, {"p": 3}, {"p": 2}]


@pytest.mark.parametrize(
    ("algorithms", "shared", "message"),
    [
        (["hiss"], [], "did you mean .*hiss-sd"),
        (["h1", "s1-ls"], ["misfits=stop"], "did you mean misfit"),
        (["h1:p=3"], [], "h1: unknown parameter"),
        (["h4"], ["p=0"], "h4: p must be"),
        (["h4"], ["p"], "KEY=VALUE"),
        ([""], [], "at least one"),
    ],
)
def test_bad_variants(algorithms, shared, message):
    with pytest.raises(InputError, match=message):
        parse_variants(algorithms, shared)


def test_what_is_named_twice_runs_once():
    planned = jobs_for("h4,h4:p=5", ["p1.2.a", "p1.2.a"], runs=2, first_seed=7)
    assert [job.order["seed"] for job in planned] == [7, 8]


@pytest.mark.parametrize(
    "wrong",
    [
        {"runs": 0},
        {"runs": 10**9},
        {"first_seed": -1},
        {"first_seed": 2**32 - 1},
        {"iterations": -1},
    ],
)
def test_bad_counts_are_refused_before_anything_runs(wrong):
    with pytest.raises(InputError, match=r"must|too many"):
        jobs_for(**wrong)
