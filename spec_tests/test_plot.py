from math import dist

import pytest

from top_ref import InputError, Instance, Solution, plot

pytest.importorskip("matplotlib")

KITE = Instance(
    points=[(0, 0), (4, 0), (4, 3), (4, -3), (4, 9), (8, 0)],
    scores=[0, 1, 4, 2, 8, 0],
    labels=["$a_$", "東京", "c", "d", "e", "f"],
    vehicles=2,
    tmax=10,
)


def test_the_picture_shows_routes_scores_and_what_is_wrong():
    (axes,) = plot.figure(KITE, Solution(((0, 2, 1, 5), (0, 3, 5)))).axes
    over, within = axes.lines
    assert [list(xy) for xy in over.get_xydata()] == [[0, 0], [4, 3], [4, 0], [8, 0]]
    assert "OVER BUDGET by 2" in over.get_label() and over.get_linestyle() == "--"
    assert "OVER" not in within.get_label() and over.get_color() != within.get_color()
    first, _, unvisited = axes.collections[:3]
    assert unvisited.get_sizes()[0] > first.get_sizes()[0] > first.get_sizes()[1]
    assert unvisited.get_alpha() < 0.5
    assert "not feasible" in axes.get_title(loc="left")


@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("a.pdf", b"%PDF")])
def test_any_label_can_be_saved(tmp_path, name, start):
    plot.save(KITE, Solution(()), tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)


def test_places_around_the_date_line_stay_together():
    fiji = Instance(
        points=[(179, -17), (-179, -17)], scores=[0, 1], vehicles=1, tmax=999, metric="great_circle"
    )
    (line,) = plot.figure(fiji.replace(end=None), Solution(((0, 1),))).axes[0].lines
    assert list(line.get_xdata()) == [179, 181]


def test_names_do_not_overlap_and_a_far_point_does_not_shrink_the_routes():
    points = [(x / 10, x % 2) for x in range(9)] + [(500, 0)]
    labels = [f"A long name {k}" for k in range(10)]
    instance = Instance(points=points, scores=[1] * 10, labels=labels, vehicles=1, tmax=9, end=0)
    (axes,) = plot.figure(instance, Solution(((0, 1, 8, 0),))).axes
    boxes = [text.get_window_extent() for text in axes.texts if "long" in text.get_text()]
    assert len(boxes) >= 7 and all(box.count_overlaps(boxes) == 1 for box in boxes)
    assert axes.get_xlim()[1] < 2
    assert "unvisited (1 out of view)" in axes.get_legend_handles_labels()[1]


def test_a_matrix_alone_cannot_be_drawn():
    with pytest.raises(InputError, match="no coordinates"):
        plot.check(Instance(matrix=[[0]], scores=[0], vehicles=1, tmax=1), "a.png")


def test_stops_are_numbered_and_every_depot_vehicle_and_missing_visit_is_shown():
    fleet = [{"name": "$early_$", "start": 0, "end": 5}, {"start": 1, "end": 1}]
    instance = KITE.replace(fleet=fleet, tmax=20, required=[4])
    (axes,) = plot.figure(instance, [[0, 3, 2, 5]]).axes
    numbers = {text.get_text(): text.xy for text in axes.texts if text.get_text().isdigit()}
    assert numbers == {"1": (4, -3), "2": (4, 3)}
    drawn = {dots.get_label(): dots.get_offsets().tolist() for dots in axes.collections}
    assert (drawn["start"], drawn["end"]) == ([[0, 0], [4, 0]], [[8, 0]])
    assert drawn["required, but missing"] == [[4, 9]]
    assert axes.lines[0].get_label() == "route 1, $early_$: length 16"
    axes.figure.draw_without_rendering()


def test_on_given_axes_each_label_is_drawn_nearest_to_its_own_point():
    from matplotlib.figure import Figure

    points = [(7 * k % 11, 5 * k % 13) for k in range(20)]
    labels = [f"Place {k}" for k in range(20)]
    instance = Instance(points=points, scores=[1] * 20, labels=labels, vehicles=1, tmax=99, end=0)
    given = Figure((9, 4), layout="constrained")
    left, right = given.subplots(1, 2)
    assert plot.figure(instance, [[0, 3, 6, 0]], ax=right) is given and not left.has_data()
    given.draw_without_rendering()
    names = [text for text in right.texts if text.get_text().startswith("Place")]
    pixels = right.transData.transform(points)
    assert len(names) >= 10
    for name in names:
        centre = name.get_window_extent().get_points().mean(axis=0)
        assert min(range(20), key=lambda k: dist(pixels[k], centre)) == int(name.get_text()[6:])
