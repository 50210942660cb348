import pytest

from top_ref import InputError, datasets, formats
from top_ref.datasets import fetch


def test_the_bundled_instances_are_the_published_ones():
    names = datasets.named_set("chao1")
    assert len(names) == 54
    assert [datasets.recognise(datasets.load(name)).name for name in names] == names


def test_the_sets_have_their_known_sizes():
    assert [len(datasets.named_set(name)) for name in ("chao", "chao157", "dang")] == [387, 157, 82]


def test_every_instance_has_a_pinned_address():
    sources = fetch.sources()
    assert {s.file for s in sources} == {f"{r.name}.txt" for r in datasets.records().values()}
    assert all(s.url.startswith("https://") and len(s.checksum) == 64 for s in sources)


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
    for collection in ("chao", "dang"):
        if not (public_data / collection).is_dir():
            pytest.skip(f"needs {collection} in TOP_REF_DATA")
    monkeypatch.setenv("TOP_REF_DATA", str(public_data))
    assert all(source.is_present() for source in fetch.sources())
    monkeypatch.setenv("TOP_REF_DATA", str(tmp_path))
    wanted = [source for source in fetch.sources() if source.file == "p4.2.l.txt"]
    assert list(fetch.copy_from(public_data, wanted)) == [(wanted[0], None)]
    assert datasets.load("p4.2.l").size == 100
