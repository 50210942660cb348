import pytest

from top_ref import InputError, Instance, verify
from top_ref.formats import read_solution, write

SCORES = "NODE_SCORE_SECTION\n1 7\n2 10\n3 20\n4 30\nDEPOT_SECTION\n1\n-1\nEOF\n"
COORDINATES = "NODE_COORD_SECTION\n1 0 0\n2 3 4.4\n3 0 2.5\n4 30 10\n"


def oplib(kind="EUC_2D", body=COORDINATES):
    head = "NAME : tiny\nTYPE : OP\nDIMENSION: 4\nCOST_LIMIT : 12\n"
    return f"{head}EDGE_WEIGHT_TYPE : {kind}\n{body}{SCORES}"


@pytest.mark.parametrize(
    ("kind", "expected"),
    [("EUC_2D", [5, 3, 32]), ("CEIL_2D", [6, 3, 32]), ("ATT", [2, 1, 10])],
)
def test_the_rounded_metrics(reading, kind, expected):
    """The true distances are 5.33, 2.5 and the root of 1000; ATT divides by the root of 10."""
    instance = reading(oplib(kind))
    assert [instance.travel(0, point) for point in (1, 2, 3)] == expected


def test_geo_reads_degrees_and_minutes(reading):
    """0.30 is half a degree, and a degree is 111.32 km here; TSPLIB adds 1 and truncates."""
    instance = reading(oplib("GEO", "NODE_COORD_SECTION\n1 0 0\n2 0.30 0\n3 0 -1.30\n4 0 0\n"))
    assert [instance.travel(0, point) for point in (1, 2, 3)] == [56, 167, 1]


@pytest.mark.parametrize(
    ("layout", "weights"),
    [
        ("FULL_MATRIX", "0 1 2 3 1 0 4 5\n2 4 0 6 3 5 6 0"),
        ("UPPER_ROW", "1 2 3\n4 5\n6"),
        ("LOWER_ROW", "1\n2 4\n3 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
    ],
)
def test_every_matrix_layout(reading, layout, weights):
    body = f"EDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{weights}\n"
    matrix = reading(oplib("EXPLICIT", body)).matrix
    assert [list(row) for row in matrix] == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]


def test_the_depot_scores_once_and_routes_return_to_it(reading, saved):
    instance = reading(oplib())
    assert (instance.name, instance.base_score, instance.start, instance.end) == ("tiny", 7, 0, 0)
    text = "DIMENSION: 4\nROUTE_SCORE: 37\nROUTE_COST: 12\nNODE_SEQUENCE_SECTION\n1\n2\n3\n-1\n"
    solution = read_solution(saved(text, "tiny.sol"), instance)
    assert (solution.routes, solution.score, solution.lengths) == (((0, 1, 2, 0),), 37, (12,))
    assert verify(instance, solution).feasible


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (oplib("MAN_2D"), "line 5: EDGE_WEIGHT_TYPE 'MAN_2D' is not supported"),
        (oplib().replace("TYPE : OP", "CAPACITY : 9"), "line 2: CAPACITY is not supported"),
        (oplib(body=COORDINATES + "TIME_WINDOW_SECTION\n1 0 9\n"), "WINDOW_SECTION is not"),
        (oplib().replace("4 30 10\n", ""), "DIMENSION is 4, but NODE_COORD_SECTION has 3"),
        (oplib().replace("4 30 10", "3 30 10"), "line 10: node 3 is repeated"),
        (oplib().replace("1\n-1", "1\n2\n-1"), "must name one node"),
        (oplib().replace(SCORES, ""), "not orienteering"),
        (oplib().replace("COST_LIMIT : 12\n", ""), "--tmax"),
        (oplib("EXPLICIT", "EDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n1 2\n"), "needs 6"),
    ],
)
def test_faults_are_named(reading, text, message):
    with pytest.raises(InputError, match=message):
        reading(text)


@pytest.mark.parametrize(
    ("changes", "beyond"),
    [
        ({}, ""),
        ({"matrix": [[0, 1], [2, 0]]}, "an asymmetric matrix"),
        ({"matrix": [[0, 1.5], [1.5, 0]]}, "travel times with fractions"),
        ({"matrix": [[0, None], [None, 0]]}, "travel times beyond 32-bit integers"),
        ({"scores": [0, 0.5], "tmax": 1.5}, "scores with fractions and a budget with fractions"),
        ({"vehicles": 2}, "several vehicles"),
        ({"matrix": None, "metric": "euclidean"}, "unrounded distances"),
    ],
)
def test_the_writer_names_what_goes_beyond_the_format(tmp_path, recwarn, changes, beyond):
    plain = {
        "points": [(0, 0), (1, 1)],
        "matrix": [[0, 1], [1, 0]],
        "scores": [0, 1],
        "vehicles": 1,
    }
    instance = Instance(**plain | {"tmax": 2, "end": 0} | changes)
    write(instance, tmp_path / "a.oplib")
    assert [beyond in str(warning.message) for warning in recwarn] == [True] * bool(beyond)
    text = (tmp_path / "a.oplib").read_text()
    assert ("DISPLAY_DATA_TYPE : TWOD_DISPLAY" in text) == (instance.matrix is not None)
