import json

import pytest

from top_ref import InputError, read, verify

WHOLE = """4 2 2 1
0 200
  0 40.00 50.00 0.00 0.00 0 0 0 230
  1 41.00 51.00 10.00 7.00 1 1 1 20 45
  2 43.00 54.00 10.00 9.00 1 4 1 2 4 8 0 99
"""


@pytest.mark.parametrize(
    "text", [WHOLE, WHOLE.replace(" ", "\t"), WHOLE.replace(".", ","), "# mine\n" + WHOLE]
)
def test_point_0_gives_the_ends_and_the_budget(reading, text):
    instance = reading(text, vehicles=3)
    assert (instance.vehicles, instance.tmax, instance.start, instance.end) == (3, 230, 0, 0)
    assert instance.windows == (None, ((20, 45),), ((0, 99),))
    assert (list(instance.scores), list(instance.service)) == ([0, 7, 9], [0, 10, 10])
    assert not reading.warnings


def test_the_coordinates_choose_the_truncation(reading):
    """The distances are 1.414... and 1.802..."""
    assert reading(WHOLE).travel(0, 1) == 1.4
    finer = reading(WHOLE.replace("54.00", "54.50"))
    assert (finer.metric, finer.travel(0, 1), finer.vehicles) == ("truncated_2", 1.41, 1)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("4 2 2 1", "4 2 3 1", "line 1: 3 customers are promised, but 2 follow"),
        ("1 2 4 8", "1 2 4", "line 5: expected point 2, and then"),
        ("20 45", "45 20", "line 4: a window must run forwards"),
        ("  2 43", "  1 43", "line 5: expected point 2"),
        ("0 230", "5 230", "line 3: .* point 0's from 0"),
    ],
)
def test_faults_are_named(reading, old, new, message):
    with pytest.raises(InputError, match=message):
        reading(WHOLE.replace(old, new))


def test_the_public_files_and_their_published_routes(public_data):
    folder = public_data / "toptw"
    if not (folder / "published_routes.jsonl").exists():
        pytest.skip("needs toptw/published_routes.jsonl in TOP_REF_DATA")
    for line in (folder / "published_routes.jsonl").read_text().splitlines():
        published = json.loads(line)
        instance = read(folder / f"{published['instance']}.txt", vehicles=published["vehicles"])
        assert instance.metric == ("truncated_2" if instance.name[0] == "p" else "truncated_1")
        verdict = verify(instance, [[0, *route, 0] for route in published["routes"]])
        assert (verdict.feasible, verdict.score) == (True, published["score"])
