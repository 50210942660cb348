from decimal import Decimal

import pytest

from top_ref import InputError, Instance

ROWS = "0.5 1.25 0\n3.5 4 10\n-2.25 1 15\n1 0 0\n"
CLEAN = "n 4\nm 2\ntmax 17.5\n" + ROWS
POINTS = [(0.5, 1.25), (3.5, 4), (-2.25, 1), (1, 0)]
EXPECTED = Instance(points=POINTS, scores=[0, 10, 15, 0], vehicles=2, tmax=17.5, name="case")

SPELLINGS = {
    "clean": CLEAN,
    "tabs and CRLF": CLEAN.replace(" ", "\t").replace("\n", "\r\n"),
    "CR alone": CLEAN.replace("\n", "\r"),
    "semicolons": CLEAN.replace(" ", ";"),
    "commas": CLEAN.replace(" ", ","),
    "commas and spaces": CLEAN.replace(" ", ", "),
    "decimal commas": CLEAN.replace(" ", ";").replace(".", ","),
    "decimal commas among spaces": CLEAN.replace(".", ","),
    "capitals": CLEAN.upper(),
    "another order": "Tmax = 17.5\nP: 2\nN: 4\n" + ROWS,
    "one line": "n 4 m 2 tmax 17.5\n" + ROWS,
    "bare": "4\n2\n17.5\n" + ROWS,
    "bare, on one line": "4 2 17.5\n" + ROWS,
    "n without the ends": "2\n2\n17.5\n" + ROWS.rstrip(),
    "comments": "# made up\n% twice\n" + CLEAN.replace("10\n", "10  // a tower\n\n") + "EOF\n",
    "a title": "A small example\n" + CLEAN,
    "headings": CLEAN.replace("17.5\n", "17.5\nx y score\n"),
    "UTF-16": CLEAN.encode("utf-16"),
    "a byte-order mark": "\ufeff" + CLEAN,
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_same_instance(reading, spelling):
    assert reading(SPELLINGS[spelling]) == EXPECTED
    assert ("title" in reading.warnings) == bool(reading.warnings) == (spelling == "a title")


def test_tsiligirides_has_the_end_in_the_second_row(reading):
    instance = reading("9\t1\n0 0 0\n1 0 0\n3 4 10\n")
    assert (instance.tmax, instance.vehicles, instance.start, instance.end) == (9, 1, 0, 1)


def test_a_second_row_with_a_score_is_no_end_unless_the_user_says_so(reading):
    text = "9 1\n0 0 0\n1 0 5\n3 4 10\n"
    with pytest.raises(InputError, match=r"line 3 is the end .* --end row:1.* --end start"):
        reading(text)
    assert [reading(text, end=end).end for end in ("start", "open", "2", -1)] == [0, None, 2, 2]


def test_rows_without_a_header_need_a_budget(reading):
    with pytest.raises(InputError, match="--tmax"):
        reading(ROWS)
    assert reading(ROWS, tmax=17.5, vehicles=2) == EXPECTED


def test_options_override_the_file(reading):
    instance = reading(CLEAN, tmax=3, vehicles=5, start=3, end="start")
    assert (instance.tmax, instance.vehicles, instance.start, instance.end) == (3, 5, 3, 3)


def test_digits_beyond_a_float_are_kept(reading):
    long = "17.50000000000000000001"
    assert reading(CLEAN.replace("17.5", long)).written("tmax") == Decimal(long)


def test_a_score_that_never_counts_is_pointed_out(reading):
    reading(CLEAN.replace("1.25 0", "1.25 8"))
    assert "has a score of 8, which never counts" in reading.warnings


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        (CLEAN.replace("n 4", "n 5"), "line 1: n is 5, but 4 points follow; is the file cut short"),
        (CLEAN.replace("m 2\n", ""), "--vehicles"),
        (CLEAN.replace("m 2", "m 2.5"), "line 2: vehicles must be a whole number"),
        (CLEAN.replace("m 2", "m 2\nm 3"), "line 3: m was given already, on line 2"),
        (CLEAN.replace("m 2", "m 2\ncapacity 30"), "the capacity is for no column"),
        (CLEAN.replace("m 2", "m 2\nalpha 30"), "line 3: .* not a setting that we know"),
        (CLEAN.replace("4 10", "4 10 1 2"), "line 5: expected 3 columns .* never ignored"),
        (CLEAN.replace("4 10", "4"), "line 5: expected 3 columns"),
        (CLEAN.replace("4 10", "4 nan"), "line 5: the score must be a finite number"),
        (CLEAN.replace("4 10", "4 -10"), "line 5: the score must be from 0"),
        (CLEAN.replace("17.5", "inf"), "line 3: tmax must be a finite number"),
        (ROWS.replace("3.5", "#DIV/0!"), "line 2: x must be a finite number"),
        ("4 2\n" + ROWS, "may not be 'tmax m'"),
        ("CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE\n0 1 1 0 0 99\n", "Solomon"),
        ("? ? 0\n" + ROWS, "line 1: x must be"),
        ("5 1 2\n30\n0 0 0\n", "the format is not known. These are: chao"),
        ("1 5 6\n2 7 1\n3 4 4\n4 0 2\n", "may be x, or number the rows"),
        ("11 5.5 6.1\n27 7.2 1.5\n30 4 4\n41 0 2\n", "may be x, or number the rows"),
        ("<!DOCTYPE html><html>", "web page"),
        (b"PK\x03\x04 and so on", "save the sheet as CSV"),
    ],
)
def test_faults_are_named_with_the_file_and_the_line(reading, text, message):
    with pytest.raises(InputError, match=f"case.txt: .*({message})"):
        reading(text)


def test_a_format_can_be_forced(reading):
    text = "4 2\n0 0 0\n1 0 0\n3 4 10\n1 1 1\n"
    instance = reading(text, format="tsiligirides")
    assert (instance.tmax, instance.vehicles, instance.end) == (4, 2, 1)
    with pytest.raises(InputError, match="not valid JSON"):
        reading(CLEAN, format="json")
