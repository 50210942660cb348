import re
import sys
from xml.etree import ElementTree

import pytest

from top_ref import Instance, Solution


@pytest.fixture
def page(written):
    """The body of a page, parsed as XML, which also shows that its markup is well formed."""

    def parse(instance, solution):
        parse.text = written(instance, solution, ".html").read_text(encoding="utf-8")
        return ElementTree.fromstring(re.search("<body>.*</body>", parse.text, re.DOTALL)[0])

    return parse


def words(element):
    return " ".join(" ".join(element.itertext()).split())


def rows(element):
    return [[words(cell) for cell in row] for row in element.iter("tr")]


def test_a_timetable_has_clock_times_waits_hours_and_details(page, shops, plan):
    day = page(shops, plan).find("section[@id='route-1']")
    assert words(day.find("h2")) == "Day van 2 visits · score 3,000"
    baker = "Baker open 06:40–07:15, 09:00–10:15 · Postcode 01234 · Route a"
    assert rows(day) == [
        ["Stop", "Place", "Arrive", "Wait", "Start", "Leave", "Score"],
        ["", "West", "", "", "", "08:00", ""],
        ["1", baker, "08:10", "50 min", "09:00", "09:15", "1,000"],
        ["2", "Florist required Postcode 1/2 · Route b", "09:35", "", "09:35", "09:55", "2,000"],
        ["", "East", "11:05", "", "", "", ""],
    ]


def test_the_timeline_sets_a_visit_against_its_opening_hours(page, shops, plan):
    lane = page(shops, plan).find("section[@id='route-1']//div[@class='timeline']/svg/g")
    bars = {bar.get("class"): (bar.get("x"), bar.get("width")) for bar in lane}
    assert bars == {  # the axis runs from 08:00 to 12:00
        "travel": ("0.00%", "4.17%"),
        "wait": ("4.17%", "20.83%"),
        "service": ("25.00%", "6.25%"),
        "open": ("25.00%", "31.25%"),
    }


def test_what_is_left_out_is_listed_with_reasons_and_missing_visits_first(page, shops, plan):
    assert page(shops, plan).find("div[@class='alarm']") is None
    body = page(shops.replace(required=[3, 5]), plan)
    assert "1 required visit is missing. Island" in words(body.find("div[@class='alarm']"))
    _, island, kiosk = rows(body.find("section[@class='left-out']"))
    assert island[0].startswith("Island required") and kiosk[0].startswith("Kiosk open 00:00–00:15")
    assert island[2] and kiosk[2] and "Free: Idle van" in words(body)


def test_a_plan_that_breaks_a_rule_says_so_and_claims_no_proof(page, shops):
    body = page(shops, Solution(((0, 3, 6, 1),), vehicles=(2,), optimal=True))
    assert "not feasible" in words(body) and "Kiosk" in words(body.find("div[@class='alarm']"))
    assert "optimal" not in words(body)


@pytest.mark.parametrize("visits", [range(1, 10), ()])
def test_labels_stay_text_and_nothing_is_fetched_or_run(page, awkward, visits, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    body = page(awkward, Solution(((0, *visits, 0),)))
    assert not {element.tag for element in body.iter()} & {"script", "img", "u", "em", "s"}
    assert all(e.get("href", "#").startswith("#") and not e.get("src") for e in body.iter())
    assert page.text.count("</title><b>") == 0 and "url(" not in page.text
    for label in (*awkward.labels[1:4], r"a\x00\x1b\ud800", *awkward.labels[5:]):
        assert label in words(body)


def test_a_matrix_alone_gives_a_page_without_a_picture(page):
    instance = Instance(matrix=[[0, 2], [3, 0]], scores=[0, 1], vehicles=1, tmax=5, end=0)
    body = page(instance, Solution(((0, 1, 0),)))
    assert body.find(".//figure") is None
    assert ["1", "Point 1", "2.000", "2.000", "1"] in rows(body)


@pytest.mark.parametrize("routes", [(), ((),), ((0, 0),), ((0, 1, 0),)])
@pytest.mark.parametrize("metric", ["euclidean", "great_circle"])
def test_no_routes_no_budget_and_no_distance_still_give_a_page(page, routes, metric):
    instance = Instance(
        points=[(0, 0), (0, 1e-310)], scores=[0, 1], vehicles=1, tmax=0, end=0, metric=metric
    )
    text = words(page(instance, Solution(routes)))
    assert "nan" not in page.text
    assert ("No route makes a visit" in text) == (routes != ((0, 1, 0),))


def test_a_long_list_is_folded_and_a_long_timeline_is_split(page):
    points = [(k % 20, k // 20) for k in range(200)]
    instance = Instance(points=points, scores=range(200), vehicles=40, tmax=60, end=0)
    body = page(instance, Solution(tuple((0, k, 0) for k in range(1, 41))))
    assert [len(lanes) for lanes in body.iterfind(".//div[@class='lanes']")] == [32, 8]
    left_out = body.find("section[@class='left-out']")
    assert words(left_out.find("details/summary")).startswith("134 more")
    assert [row[1] for row in rows(left_out) if row[1] != "Score"] == [
        str(score) for score in range(199, 40, -1)
    ]
