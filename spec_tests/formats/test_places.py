import pytest

from top_ref import InputError, Instance

TABLE = "name,x,y,score,service\nDépôt,0.5,1,0,0\nMill,3.5,4,1500,1.5\nLake,-2.25,1,7,2\n"
SEMICOLONS = TABLE.replace(",", ";").replace(".", ",")
EXPECTED = Instance(
    points=[(0.5, 1), (3.5, 4), (-2.25, 1)],
    scores=[0, 1500, 7],
    service=[0, 1.5, 2],
    labels=["Dépôt", "Mill", "Lake"],
    vehicles=1,
    tmax=9,
    end=0,
    name="case",
)


def with_column(heading, *cells):
    lines = TABLE.splitlines()
    return "\n".join(f"{line},{cell}" for line, cell in zip(lines, (heading, *cells), strict=True))


SPELLINGS = {
    "clean": TABLE,
    "Excel's UTF-8": ("\ufeff" + TABLE.replace("\n", "\r\n")).encode(),
    "Excel's Unicode text": TABLE.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": TABLE.encode("utf-16-be"),
    "semicolons": SEMICOLONS,
    "a sep line": "sep=;\n" + SEMICOLONS,
    "thousands": SEMICOLONS.replace("1500", "1.500"),
    "quoted thousands": TABLE.replace("1500", '"1,500"'),
    "a title and empty rows": "Our trip, 2025,,,\n,,,,\n" + TABLE.replace("Mill", ",,,,\n\nMill"),
    "other names, in another order": (
        "Profit,Visit time (min),Y,X,Place\n0,,1,0.5,Dépôt\n1500,1.5,4,3.5,Mill\n7,2,1,-2.25,Lake"
    ),
    "a blank score at the start": TABLE.replace("1,0,0", "1,,"),
    "a column of notes": with_column("notes", "", "closed at 5", "wet"),
    "a town before the name": "city," + TABLE.replace("\n", "\nBern,").removesuffix("Bern,"),
    "pandas' index": "\n".join(
        f"{i}," + r for i, r in zip(["", 0, 1, 2], TABLE.split(), strict=True)
    ),
    "a total": TABLE + "Total,,,1507,3.5\n",
    "a total of every column": TABLE + 'Total,1.75,6,"1,507",3.5\n',
    "a total without a name": TABLE + ",1.75,6,1507,3.5\n",
    "a comment with commas": TABLE.replace("Lake", "# checked in May, by Ann\nLake"),
    "repeated headings": TABLE.replace("Lake", "name,x,y,score,service\nLake"),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_same_instance(reading, spelling):
    assert reading(SPELLINGS[spelling], tmax=9) == EXPECTED


@pytest.mark.parametrize("label", ["東京タワー", "Кремль", "القاهرة", "007", "a, b", "🏰", "Total"])
def test_labels_stay_as_written(reading, label):
    assert reading(TABLE.replace("Lake", f'"{label}"'), tmax=9).labels[2] == label


def test_another_encoding_must_be_named(reading):
    data = TABLE.replace("Dépôt", "Депо").encode("cp1251")
    assert reading(data, tmax=9, encoding="cp1251").labels[0] == "Депо"
    with pytest.raises(InputError, match=r"line 2: .*--encoding"):
        reading(data, tmax=9)


def test_a_mark_that_could_be_either_is_refused_until_it_is_named(reading):
    text = "name;x;y;score\nA;0;0;0\nB;1,250;3;5\n"
    with pytest.raises(InputError, match=r"line 3: x, 1,250, could be 1\.250 or 1250.*--decimal"):
        reading(text, tmax=9)
    assert [reading(text, tmax=9, decimal=mark).x[1] for mark in ("comma", "point")] == [1.25, 1250]


def test_latitude_and_longitude_give_kilometres_or_minutes(reading):
    """A degree of the equator is 2 pi 6371.0088 / 360 = 111.195 km."""
    text = "name,lon,lat,score\nA,0,0,0\nB,1,0,5\n"
    assert reading(text, tmax=900).travel(0, 1) == pytest.approx(111.19508)
    assert reading(text, tmax=900, speed=30).travel(0, 1) == pytest.approx(222.39016)


def test_columns_can_be_named_in_order_or_by_heading(reading):
    bare = TABLE.partition("\n")[2]
    assert reading(bare, tmax=9, columns="label,x,y,score,service") == EXPECTED
    odd = with_column("zip", 1, 2, 3).replace("score", "Stars")
    assert reading(odd, tmax=9, columns="score=Stars,ignore=zip") == EXPECTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (with_column("weight", 1, 2, 3), "'weight' holds numbers.* --columns ROLE=weight"),
        (with_column("weight", "n/a", "-", 3), "'weight' holds numbers"),
        (with_column("time", "", "30 min", "1 h"), "'time' holds numbers"),
        (with_column("demand", 0, 2, 3), "'demand' seems to give a limit"),
        (with_column("Due after", "", 2, 3), "'Due after' seems to give time windows"),
        (with_column("from", "9:00", "9:30", "10:00"), "holds times"),
        (with_column("profit", 0, 2, 3), "could each be the score"),
        (TABLE.replace("1500", ""), "line 3 .*: the score is missing"),
        (TABLE.replace("Mill", "Mill, old"), "line 3: there are 6 cells but 5 columns"),
        (TABLE.replace("Mill", '"Mill'), "line 3: a quotation mark"),
        (TABLE.replace("3.5", "#DIV/0!"), "line 3: x must be a finite number"),
        (TABLE + "#REF!,#N/A,#N/A,#N/A,", "line 5: x must be a finite number"),
        ("name,lat,lon,score\nA,139.7,35.6,0\n", "line 2: .* are the two swapped"),
        (TABLE.replace("Mill", "# Mill"), "line 3: .* or commented out"),
        (TABLE + "MILL,3.50,4,9,1\n", "lines 3 and 5: 'MILL' stands twice"),
        (with_column("Nur am", "", "Mon", "Tue-Fri"), "'Nur am' names days"),
        (with_column("Horaires", "", "9h-12h30", ""), "'Horaires' holds times"),
        ("name,lat,lon,score\nA,45,7,0\nB,0,0,5\n", "line 3: 0, 0 is in the Atlantic"),
        ("Working hours: 08:00-17:00\n" + TABLE, "line 1: .* gives times that no setting has"),
        ("vehicles: two\n" + TABLE, "line 1: vehicles must be"),
        (TABLE.replace("x,y", "x (ft),y (ft)"), "no latitude column"),
        (TABLE.replace("service", "Arrival time"), "'Arrival time' holds numbers"),
        (TABLE.replace("Mill,3.5,4,1500", "End,3.5,4,0"), "may be the end"),
        (TABLE + "Max,,,9,\n", "line 5: x is missing"),
        ("name,x,y\nA,0,0\n", "no score column"),
        ("name,x,y,score\n", "no points"),
        ("# format: top-ref/places/2\n" + TABLE, "newer"),
    ],
)
def test_what_could_change_the_answer_is_refused_by_name(reading, text, message):
    with pytest.raises(InputError, match=message):
        reading(text, tmax=9)


def test_the_ends_take_a_label_or_a_row(reading):
    def ends(**options):
        instance = reading(TABLE, tmax=9, **options)
        return instance.start, instance.end

    assert ends(start="mill", end="Lake") == (1, 2)
    assert ends(start="2", end="start") == (2, 2)
    assert ends(end="open") == (0, None)
    with pytest.raises(InputError, match="did you mean 'Lake'"):
        ends(end="Lakke")


def test_a_number_that_is_both_a_label_and_a_row_needs_a_prefix(reading):
    text = "id,x,y,score\n1,0,0,0\n2,1,1,0\n3,2,2,5\n"
    with pytest.raises(InputError, match="--start row:2 or --start label:2"):
        reading(text, tmax=9, start="2")
    assert [reading(text, tmax=9, start=name).start for name in ("row:2", "label:2")] == [2, 1]


TIMES = [[0, 1.5, 2], [3, 0, 4], [5, 6, 0]]
TRIPS = "from,to,min\nDépôt,Mill,1.5\nDépôt,Lake,2\nMill,Dépôt,3\nMill,Lake,4\nLake,Dépôt,5\n"


@pytest.mark.parametrize(
    "matrix",
    [
        "0,1.5,2\n3,0,4\n5,6,0\n",
        "Minutes by bus\n-;1,5;2\n3;-;4\n5;6;-\n",
        ",Lake,Dépôt,Mill\nMill,4,3,\nLake,,5,6\nDépôt,2,,1.5\n",
        "Mill,from,Lake,Dépôt,note\n1.5,Dépôt,2,0,a\n0,Mill,4,3,b\n6,Lake,0,5,c\n",
        ",1,2,3\n1,0,1.5,2\n2,3,0,4\n3,5,6,0\n",
        TRIPS + "Lake,Mill,6\n",
    ],
)
def test_a_matrix_comes_from_a_second_file(reading, saved, matrix):
    instance = reading(TABLE, tmax=9, matrix=saved(matrix, "times.csv"))
    assert [list(row) for row in instance.matrix] == TIMES
    assert list(instance.x) == [0.5, 3.5, -2.25]


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ("0,1\n1,0\n", "there are 3 points"),
        ("0,1,2\n3,0,1\n5\n", "line 3: the row has 1 cells, and not 3"),
        (",Dépôt,Mill,Pond\nDépôt,0,1,2\nMill,3,0,4\nPond,5,6,0\n", "none for 'Lake'"),
        (TRIPS, "no trip from .*'Lake'.* to .*'Mill'"),
        (TRIPS + "Mill,Lake,6\n", "line 7: this trip was given already"),
    ],
)
def test_a_matrix_that_does_not_match_is_refused(reading, saved, matrix, message):
    with pytest.raises(InputError, match=f"times.csv: .*{message}"):
        reading(TABLE, tmax=9, matrix=saved(matrix, "times.csv"))


def test_places_need_no_coordinates_beside_a_matrix(reading, saved):
    instance = reading("name,score\nA,0\nB,4\n", tmax=9, matrix=saved("0,1\n2,0\n", "m.csv"))
    assert (instance.x, instance.travel(1, 0)) == (None, 2)
