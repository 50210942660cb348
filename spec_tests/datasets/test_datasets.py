import json

import pytest

from top_ref import InputError, datasets, formats, solve, verify
from top_ref.datasets import fetch


def test_the_bundled_instances_are_the_published_ones():
    names = datasets.named_set("chao1")
    assert len(names) == 54
    assert [datasets.recognise(datasets.load(name)).name for name in names] == names


def test_the_sets_have_their_known_sizes():
    sizes = {"chao": 387, "chao157": 157, "dang": 82, "toptw": 304, "solomon": 224, "cordeau": 80}
    sizes |= {"oplib": 86, "oplib_small": 45, "oplib_large": 41, "mctopmtw": 148}
    assert {name: len(datasets.named_set(name)) for name in sizes} == sizes


def test_every_instance_has_a_pinned_address():
    sources = fetch.sources()
    assert {s.path for s in sources} == set(map(datasets.location, datasets.records().values()))
    assert all(s.url.startswith("https://") and len(s.checksum) == 64 for s in sources)
    assert len({source.archive for source in sources}) == 3
    assert all(source.archive.endswith(f"{source.url.split('/')[5]}.tar.gz") for source in sources)


def test_recognition_goes_by_content_and_not_by_name():
    instance = datasets.load("P1.3.N")
    assert datasets.best_known(instance.replace(name="mine")) == 190
    assert datasets.best_known(instance.replace(tmax=24)) is None


def test_a_missing_or_altered_file_says_what_to_run(tmp_path, monkeypatch):
    monkeypatch.setenv("TOP_REF_DATA", str(tmp_path))
    with pytest.raises(InputError, match=r"not in .* yet: run  top-ref data fetch chao"):
        datasets.load("p4.2.l")
    (tmp_path / "chao").mkdir()
    formats.write(datasets.load("p1.2.a"), tmp_path / "chao" / "p4.2.l.txt")
    with pytest.raises(InputError, match="not the published"):
        datasets.load("p4.2.l")


def test_the_public_files_have_the_pinned_checksums_and_load_by_name(
    public_data, tmp_path, monkeypatch
):
    for collection in datasets.COLLECTIONS:
        if not (public_data / collection).is_dir():
            pytest.skip(f"needs {collection} in TOP_REF_DATA")
    monkeypatch.setenv("TOP_REF_DATA", str(public_data))
    assert all(source.is_present() for source in fetch.sources() if source.file[:3] != "p1.")
    monkeypatch.setenv("TOP_REF_DATA", str(tmp_path))
    assert fetch.fetch(["chao2", "oplib"], public_data) == (33 + 86, 0, {})
    instance = datasets.load("PCB442-gen2-50")
    assert (instance.name, datasets.best_known(instance)) == ("pcb442-gen2-50", 14484)


@pytest.fixture
def toptw(public_data):
    if not (public_data / "toptw").is_dir():
        pytest.skip("needs toptw in TOP_REF_DATA")
    return public_data / "toptw"


def test_a_time_window_case_is_a_file_and_a_fleet(toptw):
    named, flagged = datasets.load("RC102_m3"), datasets.load("rc102", vehicles=3)
    assert named == flagged == datasets.load("rc102_m1", vehicles=3)
    assert (named.name, named.vehicles, datasets.load("rc102").name) == ("rc102_m3", 3, "rc102_m1")
    assert datasets.best_known(formats.read(toptw / "rc102.txt", vehicles=1)) == 266
    assert datasets.best_known(datasets.load("rc102", vehicles=5)) is None


@pytest.mark.slow
@pytest.mark.parametrize("collection", ["toptw", "oplib", "mctopmtw"])
def test_every_case_is_recognised_by_content(public_data, collection):
    if not (public_data / collection).is_dir():
        pytest.skip(f"needs {collection} in TOP_REF_DATA")
    names = datasets.named_set(collection)
    assert [datasets.recognise(datasets.load(name)).name for name in names] == names


@pytest.mark.parametrize(
    ("name", "best_known", "reached", "optimum"),
    [
        ("p1.3.n", 190, 190, 190),
        ("pla7397-gen2-50", 287214, 287214, None),
        ("mctopmtw-1-r101", 198, 198, 198),
        ("mctopmtw-3-r101", 481, 476, 476),
        ("mctopmtw-4-r101", 601, 604, 604),
        ("mctopmtw-4-pr09", 1460, 0, None),
    ],
)
def test_a_published_value_in_doubt_is_not_taken_as_reached(name, best_known, reached, optimum):
    record = datasets.records()[name]
    assert (record.best_known, record.reached, record.optimum) == (best_known, reached, optimum)


def test_the_published_time_window_solutions_verify(toptw):
    path = toptw / "published_routes.jsonl"
    if not path.exists():
        pytest.skip("needs the routes of Karabulut and Tasgetiren (2020), Appendix B")
    solutions = [json.loads(line) for line in path.read_text().splitlines()]
    assert len(solutions) == 7
    for published in solutions:
        instance = datasets.load(published["instance"], vehicles=published["vehicles"])
        verdict = verify(instance, [[0, *route, 0] for route in published["routes"]], tolerance=0)
        assert (verdict.violations, verdict.score) == ((), published["score"])
        assert verdict.score <= datasets.best_known(instance)


@pytest.mark.slow
def test_exact_proves_the_optima_of_the_benchmark_with_limits(public_data):
    if not (public_data / "mctopmtw").is_dir():
        pytest.skip("needs mctopmtw in TOP_REF_DATA")
    records = [r for r in datasets.records().values() if r.collection == "mctopmtw" and r.optimum]
    answers = [solve(datasets.load(record.name), "exact") for record in records]
    assert len(records) == 24
    assert [(a.score, a.optimal) for a in answers] == [(r.optimum, True) for r in records]
