import random
from itertools import combinations
from math import dist

import pytest

from top_ref import Instance
from top_ref.plans.marks import MarkLayout
from top_ref.plans.views import Box

FRAME = Box(0, 0, 600, 400)


def lay_out(points, route):
    instance = Instance(points=points, scores=[1] * len(points), vehicles=1, tmax=1, end=0)
    pixels = dict(enumerate(points))
    return MarkLayout(instance, {0: route}, pixels, FRAME, "Name {}".format)


def numbered(layout):
    beside = [label.text for label in layout.labels if label.is_number]
    return [mark.number for mark in layout.marks.values() if mark.number] + beside


@pytest.mark.parametrize("seed", range(12))
def test_no_label_is_nearer_to_another_point_than_to_its_own(seed):
    draw = random.Random(seed)
    spread = draw.choice([30, 60, 150])
    points = [(draw.gauss(300, spread), draw.gauss(200, spread / 2)) for _ in range(40)]
    labels = lay_out(points, [*range(25), 0]).labels
    assert len(labels) >= 5
    for label in labels:
        own, box = label.mark.position, label.box
        assert min(points, key=lambda point: dist(point, box.centre)) == own
        assert min(points, key=lambda point: dist(point, box.nearest(point))) == own
        assert FRAME.holds((box.x0, box.y0)) and FRAME.holds((box.x1, box.y1))
    assert not any(a.box.overlaps(b.box) for a, b in combinations(labels, 2))


def test_with_room_every_point_is_named_clear_of_the_route():
    points = [(100 + 130 * k, 200) for k in range(4)]
    layout = lay_out(points, [0, 1, 2, 3, 0])
    assert [label.text for label in layout.labels] == [f"Name {k}" for k in range(4)]
    assert not any(label.box.holds((300, 200)) for label in layout.labels)
    assert all(not label.box.y0 < 200 < label.box.y1 for label in layout.labels[1:3])


def test_stops_at_one_address_all_show_their_numbers():
    points = [(100, 100), (300, 200), (300, 200), (302, 200), (500, 200), (300, 200)]
    assert numbered(lay_out(points, [*range(6), 0])) == ["1–3", "4", "5"]


def test_in_a_crowd_only_round_numbers_are_shown():
    points = [(15 + 19 * (k // 20), 15 + 19 * (k % 20)) for k in range(600)]
    assert numbered(lay_out(points, [*range(600), 0]))[:3] == ["10", "20", "30"]
