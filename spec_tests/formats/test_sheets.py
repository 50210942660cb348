"""Tables as planners keep them: other headings, notes, workbooks and data frames."""

import datetime
import io
import zipfile

import pytest

from top_ref import InputError, read
from top_ref.files import LARGEST_FILE
from top_ref.formats import write

pytestmark = pytest.mark.filterwarnings("ignore::top_ref.formats.InputWarning")

HEAD = "name,lat,lon,score\n"
ROWS = "Base,51.5,-7.25,0\nMill,51.75,-7.5,40\nLake,52,-7,20\n"


def essence(instance):
    return instance.labels, list(instance.y), list(instance.x), list(instance.scores)


EXPECTED = (("Base", "Mill", "Lake"), [51.5, 51.75, 52], [-7.25, -7.5, -7], [0, 40, 20])


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Account Name,GPS Lat,GPS Long,Expected revenue (£)\n" + ROWS, ""),
        ("shop,lat_deg,lon_deg,value_eur\n" + ROWS, ""),
        (
            'Place,Coordinates,Score\nBase,"51.5, -7.25",0\nMill,"51.75,-7.5",40\nLake,52 N 7 W,20',
            "",
        ),
        (
            "name,geometry,score\nBase,POINT (-7.25 51.5),0\nMill,POINT (-7.5 "
            "51.75),40\nLake,POINT (-7 52),20",
            "",
        ),
        (HEAD + "Base,51°30'N,7°15'W,0\nMill,N 51.75,7.5 W,40\nLake,52°0′0″N,-7°,20", ""),
        ("Week 12\n" + HEAD + ROWS, "line 1, 'Week 12'"),
        (HEAD + ROWS + "\nSource: the CRM\n", "line 6, 'Source: the CRM'"),
        (HEAD + "North\n" + ROWS.replace("Lake", "South,,,\nLake"), "line 2, 'North' and line 5"),
        (
            HEAD + ROWS.replace("Lake", "North total,,,40\nLake") + "Grand Total,,,60",
            "line 4, 'North total'",
        ),
        (HEAD + ROWS + "Mean,51.75,-7.25,20\nMax,52,-7,40\n", "line 6, 'Max'"),
        (HEAD + ROWS.replace("Lake", HEAD + "Lake"), ""),
        (HEAD[:-1] + ",\n" + ROWS.replace("40", "40,wet"), "Column 5"),
        (
            HEAD[:-1] + ",Priority,Last visit\n" + ROWS.replace("40", "40,high,04.03.2025"),
            "'Priority' and",
        ),
    ],
)
def test_the_same_places_and_what_is_said(reading, text, said):
    assert essence(reading(text, tmax=99, end=0)) == EXPECTED
    assert said in reading.warnings and bool(said) == bool(reading.warnings)


@pytest.mark.parametrize("label", ["Max", "Total Garage", "Count Basie Theatre"])
def test_a_place_may_sound_like_a_summary(reading, label):
    assert reading(HEAD + ROWS + f"{label},51.6,-7.1,40", tmax=9).labels[-1] == label


def test_a_start_without_a_position_is_no_note(reading):
    with pytest.raises(InputError, match=r"line 2: the latitude.* is missing"):
        reading(HEAD + "Hotel,,,\n" + ROWS, tmax=9)


@pytest.mark.parametrize(
    "lines",
    [
        "tmax 7.5 h\nvehicles 3\nspeed 25 mph\ndepart 08:30\nstart: Mill\n",
        "Max hours per day,7.5\nNumber of vans,3\nSpeed (mph),25\nStart time,8:30 AM\nDepot,Mill\n",
        '"Budget: 450 min, Vans: 3, Average speed: 25mph"\nStart: 08:30\nStart at Mill\n',
    ],
)
def test_settings_above_the_table(reading, lines):
    instance = reading(lines + HEAD + ROWS)
    assert (instance.tmax, instance.vehicles, instance.speed) == (450, 3, 40.2336)
    assert (instance.start, instance.fleet[0].depart) == (1, 510)


def test_identifiers_and_addresses_travel_on(reading, tmp_path):
    text = (
        "Customer No.,ZIP,Phone number,x,y,name,score\n7,01067,+49 351 1,0,0,A,0\n9,,555,1,1,B,5\n"
    )
    instance = reading(text, tmax=9, start="7", end="start")
    details = {
        "Customer No.": ("7", "9"),
        "ZIP": ("01067", ""),
        "Phone number": ("+49 351 1", "555"),
    }
    assert (instance.details, reading.warnings) == (details, "")
    write(instance, tmp_path / "again.csv")
    assert read(tmp_path / "again.csv").details == details


def test_columns_by_position_and_with_commas(reading):
    text = 'name,x,y,"Value, net",,Staff\nA,0,0,0,7,1\nB,1,1,5,3,2\n'
    instance = reading(text, tmax=9, columns="score=Value, net,ignore=#5,detail=Staff")
    assert (list(instance.scores), instance.details) == ([0, 5], {"Staff": ("1", "2")})


def test_an_address_may_run_over_lines(reading):
    text = HEAD[:-1] + ",address\n" + ROWS.replace("40", '40,"12 High St,\nOld Town, Cork"')
    assert essence(reading(text, tmax=9)) == EXPECTED


def workbook(change=lambda book: None, **sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    change(book)
    book.save(data := io.BytesIO())
    return data.getvalue()


PLACES = [
    ["name", "x", "y", "score"],
    ["Base", 0, 0, 0],
    ["Mill", 3, 4, 1.25],
    ["Lake", 1, "1,5", 950],
]


def test_a_workbooks_cells_mean_what_they_show(reading):
    time, day = datetime.time, datetime.datetime
    rows = [
        [None, *PLACES[0], "Zip", "Stay", "Opens", "Closes", "Must visit"],
        [None, *PLACES[1]],
        [None, *PLACES[2], 1067, 1.5, time(9), day(1900, 1, 1), True],
        [
            None,
            "Lake",
            1.234,
            "1,5",
            950,
            501,
            datetime.timedelta(minutes=45),
            None,
            time(17),
            False,
        ],
    ]

    def dress(book):
        sheet = book.active
        sheet["F3"].number_format, sheet["G3"].number_format = "00000", '0.0 "h"'
        sheet.merge_cells("H3:H4")
        sheet.row_dimensions[4].hidden = True

    data, day = workbook(dress, Places=rows), {"speed": 9, "tmax": 600, "depart": "9:00"}
    with pytest.raises(InputError, match=r"hidden rows \(4\): give --hidden-rows"):
        reading(data, **day)
    assert reading(data, **day, hidden_rows="skip").size == 2
    instance = reading(data, **day, hidden_rows="read")
    assert (instance.x[2], instance.y[2], instance.scores[1]) == (1.234, 1.5, 1.25)
    assert (list(instance.service), instance.required) == ([0, 90, 45], (1,))
    assert instance.windows == (None, ((540, 1350),), ((540, 975),))
    assert instance.details == {"Zip": ("", "01067", "501")}


def test_a_workbooks_sheets_find_their_roles(reading):
    data = workbook(
        Notes=[["Read me"]],
        Week1=PLACES,
        Week2=PLACES[:3],
        Engineers=[
            ["Engineer", "Starts at", "Shift start", "Shift end"],
            ["Ann", "Base", "8:00", "9:00"],
        ],
        Matrix=[
            ["seconds", "Mill", "Base", "Lake"],
            ["Base", 60, 0, 120],
            ["Mill", 0, 30],
            ["Lake", 6, 6, 0],
        ],
    )
    with pytest.raises(InputError, match="could be on 'Week1' and 'Week2': choose with --sheet"):
        reading(data)
    instance = reading(data, sheet="Week1")
    assert (instance.fleet[0].name, instance.fleet[0].tmax) == ("Ann", 60)
    assert [list(row) for row in instance.matrix] == [[0, 1, 2], [0.5, 0, 1e15], [0.1, 0.1, 0]]
    assert reading(data, sheet="week2", fleet="Engineers").size == 2


def test_a_formula_without_its_value_is_no_blank(reading):
    rows = [[*PLACES[0], "minutes"], PLACES[1], [*PLACES[2], "=20+10"], [*PLACES[3], 5]]
    with pytest.raises(InputError, match=r"row 3: the service time .*#FORMULA"):
        reading(workbook(Places=rows), tmax=9)


def archive(**entries):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in entries.items():
            file.writestr(name, content)
    return data.getvalue()


def test_workbooks_have_limits(reading, monkeypatch):
    data = workbook(Places=PLACES)
    with zipfile.ZipFile(io.BytesIO(data)) as file:
        parts = {name: file.read(name) for name in file.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    monkeypatch.setattr("top_ref.formats.tables.xlsx.MOST_LINES", 1000)
    monkeypatch.setattr("top_ref.formats.tables.xlsx.LARGEST_FILE", LARGEST_FILE // 128)
    faulty = {
        "too large once unpacked": archive(**parts, padding=bytes(2**20)),
        "too many rows": archive(
            **parts | {sheet: parts[sheet].replace(b'r="4"', b'r="2000000000"')}
        ),
        "no .xlsx workbook that can be read": archive(**parts | {sheet: parts[sheet][:-99]}),
        "no .xlsx workbook": archive(**{"content.xml": b""}),
    }
    for message, content in faulty.items():
        with pytest.raises(InputError, match=message):
            reading(content, tmax=9)


def test_data_frames_serve_for_the_places_the_fleet_and_the_matrix():
    pandas = pytest.importorskip("pandas")
    names = ["Base", "Mill", "Lake"]
    places = pandas.DataFrame(
        {
            "Stars": pandas.array([None, 4, 2], dtype="Int64"),
            "stay": pandas.to_timedelta([None, "90min", "1h"]),
            "opens": pandas.to_datetime([None, "2025-01-02 10:00", None]),
            "required": [False, True, False],
            "allowed": [None, ["Ann"], float("nan")],
        },
        index=pandas.Index(names, name="place"),
    )
    fleet = pandas.DataFrame(
        {"name": ["Ann", "Ben"], "depart": [datetime.time(9)] * 2, "tmax": [200, 99]}
    )
    times = pandas.DataFrame([[0, 1.234, 2], [3, 0, 4], [5, 6, 0]], index=names, columns=names)
    instance = read(places, fleet=fleet, matrix=times.iloc[::-1], columns={"score": "Stars"})
    assert (instance.labels, list(instance.scores)) == (tuple(names), [0, 4, 2])
    assert (list(instance.service), instance.windows[1][0][0]) == ([0, 90, 60], 600)
    assert (instance.required, instance.allowed) == ((1,), (None, (0,), None))
    assert list(instance.matrix[0]) == [0, 1.234, 2]
    filtered = pandas.DataFrame(
        {"x": [0, 1, 2], "y": [0, 1, None], "score": [0, 1, 2]}, index=[7, 3, 5]
    )
    with pytest.raises(InputError, match="the data frame: row 2: y is missing"):
        read(filtered, tmax=9)
    with pytest.raises(InputError, match="expected a file's name or a DataFrame, not dict"):
        read({"x": [1]})


def test_a_sorted_or_filtered_frame_is_matched_to_its_matrix_by_index():
    pandas = pytest.importorskip("pandas")
    places = pandas.DataFrame({"name": list("HABC"), "score": [0, 8, 7, 9]})
    times = pandas.DataFrame([[0, 1, 2, 30], [1, 0, 4, 5], [2, 4, 0, 6], [30, 5, 6, 0]])
    order, day = [0, 3, 1, 2], {"tmax": 99, "end": "start"}
    assert read(places.loc[order], matrix=times.loc[order, order], **day).travel(0, 1) == 30
    assert read(places.loc[[0, 3]], matrix=times, **day).travel(0, 1) == 30
    with pytest.raises(InputError, match="index is in another order"):
        read(places.loc[order], matrix=times, **day)
    with pytest.raises(InputError, match="index is in another order"):
        read(places.loc[order].reset_index(drop=True), matrix=times.loc[order, order], **day)


def test_a_frames_durations_and_zoned_times_stay_what_they_are():
    pandas = pytest.importorskip("pandas")
    opens = pandas.to_datetime([None, "2027-07-05 10:00"]).tz_localize("America/Lima")
    places = pandas.DataFrame({"lat": [45, 45.01], "lon": 7, "score": [0, 8], "opens": opens})
    places["duration_s"] = pandas.to_timedelta([0, 30], unit="min")
    instance = read(places, tmax="8h", speed=5, depart="09:00")
    assert (instance.service[1], instance.windows[1][0][0]) == (30, 600)
    assert instance.first_day == "2027-07-05"
