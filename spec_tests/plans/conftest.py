import pytest

from top_ref import Instance, Solution
from top_ref.formats import write_solution


@pytest.fixture
def shops():
    """Two vans on a line, where a unit of distance takes a minute. The night van is the second."""
    return Instance(
        name="shops",
        points=[(0, 0), (100, 0), (10, 0), (30, 0), (80, 0), (0, 900), (50, 0)],
        labels=["West", "East", "Baker", "Florist", "Bar", "Island", "Kiosk"],
        scores=[0, 0, 1000, 2000, 4000, 50, 70],
        service=[0, 0, 15, 20, 45, 0, 5],
        windows=[None, None, [(400, 420), (540, 600)], None, [(1425, None)], None, [(0, 10)]],
        required=[3],
        fleet=[
            {"name": "Idle van", "start": 0, "end": 0, "depart": 100, "tmax": 1},
            {"name": "Night van", "start": 1, "end": None, "depart": 1380, "tmax": 120},
            {"name": "Day van", "start": 0, "end": 1, "depart": 480, "tmax": 240},
        ],
        unit="min",
        clock=True,
        details={"Postcode": ["", "", "01234", "1/2", "", "", ""], "Route": ["", "", *"abcde"]},
    )


@pytest.fixture
def plan():
    return Solution(((0, 2, 3, 1), (1, 4)), score=7000, vehicles=(2, 1))


@pytest.fixture
def awkward():
    """A plain instance whose labels a browser or a spreadsheet would like to interpret."""
    labels = ["=1+1", "</svg><script>x</script>", "2024-01-02", "#N/A", "a\0\x1b\ud800", "_x0041_"]
    labels += ['"><img src=x>', "007", "مطعم 12", "W" * 300]
    return Instance(
        name="</title><b>",
        points=[(k % 4, k // 4) for k in range(10)],
        labels=labels,
        scores=[1] * 10,
        details={"=<u>": labels},
        fleet=[{"name": "=<em>", "start": 0, "end": 0, "tmax": 99}],
        unit="<s>",
    )


@pytest.fixture
def written(tmp_path):
    """Save a solution under an extension, and give the file's path."""

    def write(instance, solution, suffix):
        write_solution(instance, solution, tmp_path / f"plan{suffix}")
        return tmp_path / f"plan{suffix}"

    return write
