"""A solution as one HTML page that needs no script, no other file and no library."""

from collections.abc import Iterator, Sequence
from importlib.resources import files

from top_ref.checker.verdict import collected
from top_ref.model import clock
from top_ref.model.clock import spell_time
from top_ref.model.instance import Instance
from top_ref.model.solution import Solution
from top_ref.model.wording import counted, some
from top_ref.plans import phrases, timeline
from top_ref.plans.contents import Contents
from top_ref.plans.marks import FONT_SIZE, MOST_NAMED_POINTS, NUMBER_SIZE
from top_ref.plans.markup import escaped, isolated, table
from top_ref.plans.phrases import grouped, place_name
from top_ref.plans.svg import Picture
from top_ref.plans.timed_routes import PlannedRoute
from top_ref.plans.views import ALARM_COLOUR, colour, ink

PAGE_FORMAT = "top-ref/page/1"

OPEN_ROWS = 25
"""So many points that were left out are shown at once. The rest are folded away."""
MOST_FOLDED_ROWS = 10_000
MOST_LISTED = 20
MOST_DETAILS = 4
"""A wide sheet's further columns would drown the timetable. The workbook has them all."""

_HEAD = f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="format" content="{PAGE_FORMAT}">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>:root {{ --name: {FONT_SIZE}px; --number: {NUMBER_SIZE}px; --alarm: {ALARM_COLOUR};
  --lane: {timeline.LANE_HEIGHT}px; --axis: {timeline.AXIS_HEIGHT}px }}</style>"""


def render(instance: Instance, solution: Solution) -> str:
    """The whole page."""
    listed = len(instance.required) + OPEN_ROWS + MOST_FOLDED_ROWS
    contents, title = Contents(instance, solution, explained=listed), instance.name.strip()
    parts = [
        _HEAD,
        f"<style>{files('top_ref.plans').joinpath('page.css').read_text(encoding='utf-8')}</style>",
        f"<title>{escaped(f'Plan: {title}' if title else 'Plan')}</title>\n</head>\n<body>",
        f"<header>{'<p>Plan</p>' if title else ''}<h1>{isolated(title or 'Plan')}</h1></header>",
        *_headline(contents),
        *(part for routes in contents.overviews for part in _overview(contents, routes)),
        *(part for route in contents.routes for part in _route(contents, route)),
        *_left_out(contents),
        f"<footer>{escaped(contents.provenance())}</footer>\n</body>\n</html>\n",
    ]
    return "\n".join(parts)


def _headline(contents: Contents) -> Iterator[str]:
    facts = (
        f"<div><dt>{isolated(name)}</dt>"
        f"<dd><b>{grouped(value)}</b> <span>{remark}</span></dd></div>"
        for name, value, remark in contents.facts()
    )
    yield f'<dl class="facts">{"".join(facts)}</dl>'
    if names := [place_name(contents.instance, point) for point in contents.missing]:
        count = f"{len(names):,} required visit{' is' if len(names) == 1 else 's are'} missing"
        yield f'<div class="alarm"><b>This plan is incomplete: {count}.</b> {_listed(names)}.</div>'
    if faults := contents.faults():
        items = "".join(f"<li>{escaped(fault)}</li>" for fault in faults[:MOST_LISTED])
        count = counted(len(faults), "rule")
        yield f'<div class="alarm"><b>This plan is not feasible: it breaks {count}.</b>'
        yield f"<ul>{items}</ul></div>"
    if contents.free and contents.routes:
        yield f'<p class="note">{phrases.idle(contents.instance)}: {_listed(contents.free)}.</p>'
    if len(contents.overviews) > 1:
        days = {r.day: clock.day_name(contents.instance, r.day) for r in contents.routes}
        links = "".join(f'<a href="#day-{day}">{name}</a>' for day, name in days.items())
        yield f'<nav>{links}<a href="#left-out">Left out</a></nav>'


def _listed(names: Sequence[str]) -> str:
    return some([isolated(name) for name in names], MOST_LISTED)


def _overview(contents: Contents, routes: Sequence[PlannedRoute]) -> Iterator[str]:
    """All the routes, or those of one day: their picture, their totals and their timeline."""
    instance, heading, day = contents.instance, "Routes", routes[0].day if routes else 0
    if len(contents.overviews) > 1:
        heading = f"{clock.day_name(instance, day)} {_tally(contents, routes)}"
    yield f'<section id="day-{day}"><h2>{heading}</h2>'
    if instance.x is not None:
        yield from _pictures(contents, routes)
    if routes:
        yield _summary(contents, routes)
        yield f"<h3>Timeline{_in_unit(instance)}</h3>"
        yield timeline.of_vehicles(instance, routes, contents.names)
        yield _timeline_key(instance, "available" if _tells_the_time(instance) else "budget")
    yield "</section>" if routes else "<p>No route makes a visit.</p></section>"


def _tally(contents: Contents, routes: Sequence[PlannedRoute]) -> str:
    visits = [visit.point for route in routes for visit in route.visits]
    score = grouped(float(collected(contents.instance, [visits])))
    loads = phrases.limited(routes[0].loads) if len(routes) == 1 else []
    facts = [counted(len(visits), "visit"), f"score {score}", *map(isolated, loads)]
    return f"<small>{' · '.join(facts)}</small>"


def _pictures(contents: Contents, routes: Sequence[PlannedRoute]) -> Iterator[str]:
    """The picture is laid out twice, since a wide one's text would be unreadable on a phone."""
    instance, by_day = contents.instance, len(contents.overviews) > 1
    points = set(range(instance.size))
    if by_day:
        points = {*contents.missing, *(point for route in routes for point in route.points)}
    faded = len(contents.unvisited) > len(contents.missing) and not by_day
    for screen, width, tallest in (("wide", 860, 460 if by_day else 620), ("narrow", 360, 460)):
        picture = Picture(instance, routes, points, width, tallest)
        far = f", {picture.view.left_out:,} out of view" if picture.view.left_out else ""
        keys = {
            "depot": "start or end",
            "stop": "visit, numbered in order" if routes else "",
            "unvisited": f"left out{far}" if faded else "",
            "missing": "required, but missing" if contents.missing else "",
        }
        yield f'<figure class="{screen}">{picture.svg("The routes")}{_key(keys)}</figure>'


def _key(meanings: dict[str, str]) -> str:
    keys = (f'<span><i class="{kind}"></i>{text}</span>' for kind, text in meanings.items() if text)
    return f'<div class="key">{" ".join(keys)}</div>'


def _summary(contents: Contents, routes: Sequence[PlannedRoute]) -> str:
    instance = contents.instance
    columns = {"Route": "place", "Visits": "n", "Score": "n"}
    columns |= {"Leaves": "n", "Finishes": "n"} if _tells_the_time(instance) else {"Length": "n"}
    columns |= {"Travel": "n extra", "At visits": "n extra"} if any(instance.service) else {}
    columns |= {"Waiting": "n extra"} if instance.windows else {}
    columns |= {"To spare": "n extra"} | {isolated(x.name): "n extra" for x in instance.limits}
    rows = [
        {
            "Route": f'<a href="#route-{route.route + 1}">{_name(contents, route)}</a>',
            "Visits": f"{len(route.visits):,}",
            "Score": grouped(route.score),
            "Leaves": spell_time(instance, route.stops[0].departure),
            "Finishes": spell_time(instance, route.stops[-1].departure, route.day),
            "Length": _duration(instance, route.length),
            **{heading: _duration(instance, each) for heading, each in route.durations.items()},
            **{isolated(load.name): phrases.spell_load(load) for load in route.loads},
        }
        for route in routes
    ]
    return table(columns, rows)


def _tells_the_time(instance: Instance) -> bool:
    """Whether a route's times say more than its length does."""
    return instance.clock or instance.windows is not None or instance.fleet is not None


def _duration(instance: Instance, duration: float) -> str:
    return escaped(clock.spell_duration(instance, duration))


def _name(contents: Contents, route: PlannedRoute) -> str:
    swatch = f'<i class="swatch" style="background:{colour(route.shade)}"></i>'
    return swatch + isolated(contents.names[route.route])


def _timeline_key(instance: Instance, band: str) -> str:
    waiting = "waiting" if instance.windows else ""
    return _key({"service": "visit", "travel": "travel", "wait": waiting, "open": band})


def _in_unit(instance: Instance) -> str:
    unit = "" if instance.clock else clock.unit_of(instance)
    return f" <small>({escaped(unit)})</small>" if unit else ""


def _route(contents: Contents, route: PlannedRoute) -> Iterator[str]:
    """One route: a picture unless it is long, its visits against their hours, and its timetable."""
    instance = contents.instance
    yield f'<section class="vehicle" id="route-{route.route + 1}">'
    yield f'<h2>{_name(contents, route)} {_tally(contents, [route])}</h2><div class="beside">'
    adds_detail = len(contents.routes) > 1 or instance.size > MOST_NAMED_POINTS
    if instance.x is not None and adds_detail and len(route.visits) < MOST_NAMED_POINTS:
        picture = Picture(instance, [route], set(route.points), 360, 340)
        yield f"<figure>{picture.svg(contents.names[route.route])}</figure>"
    if instance.windows:
        key = _timeline_key(instance, "possible")
        yield f"<div>{timeline.of_visits(instance, route)}{key}</div></div>"
        yield _timetable(contents, route)
    else:
        yield f"{_timetable(contents, route)}</div>"
    yield "</section>"


def _timetable(contents: Contents, route: PlannedRoute) -> str:
    instance, unit = contents.instance, _in_unit(contents.instance)
    arrive, leave = f"Arrive{unit}", f"Leave{unit}"
    columns = {"Stop": "stop", "Place": "place", arrive: "n"}
    columns |= {"Wait": "n extra", "Start": "n"} if route.wait else {}
    columns |= {leave: "n", "Score": "n"}
    rows = []
    for stop, visit in enumerate(route.stops):
        row = {"Stop": '<i class="depot"></i>', "Place": _place(contents, visit.point)}
        is_visit = visit.point not in instance.depots
        if is_visit or stop > 0:
            row[arrive] = spell_time(instance, visit.arrival, route.day)
        if is_visit or stop < len(route.stops) - 1:
            row[leave] = spell_time(instance, visit.departure, route.day if stop else None)
        if is_visit:
            style = f"background:{colour(route.shade)};color:{ink(route.shade)}"
            wait = phrases.shown_wait(instance, visit)
            row["Stop"] = f'<b style="{style}">{stop}</b>'
            row["Score"] = grouped(instance.scores[visit.point])
            row["Wait"] = _duration(instance, wait) if wait else ""
            row["Start"] = spell_time(instance, visit.start, route.day)
        rows.append(row)
    return table(columns, rows)


def _place(contents: Contents, point: int) -> str:
    """A place's name, and in small print its hours, demands, identifiers and the like."""
    instance = contents.instance
    notes = [isolated(note) for note in phrases.place_notes(instance, point)]
    limits = {limit.name for limit in instance.limits}
    details = [
        (name, text)
        for name, texts in instance.details.items()
        if (text := texts[point]) and limits.isdisjoint((name, f"{name}:{text}"))
    ]
    notes += [f"{isolated(name)} {isolated(text)}" for name, text in details[:MOST_DETAILS]]
    badge = ' <span class="required">required</span>' if point in contents.required else ""
    small = f"<small>{' · '.join(notes)}</small>" if notes else ""
    return f"{isolated(place_name(instance, point))}{badge}{small}"


def _left_out(contents: Contents) -> Iterator[str]:
    entries = list(contents.unvisited)
    facts = counted(len(entries), "place") + ", the highest scores first" * (len(entries) > 1)
    yield f'<section class="left-out" id="left-out"><h2>Left out <small>{facts}</small></h2>'
    shown = len(entries) if len(entries) <= 2 * OPEN_ROWS else OPEN_ROWS + len(contents.missing)
    yield _reasons(contents, entries[:shown]) if entries else "<p>Nothing is left out.</p>"
    if rest := entries[shown:]:
        yield f"<details><summary>{len(rest):,} more, printed only if this is open</summary>"
        yield _reasons(contents, rest[:MOST_FOLDED_ROWS])
        if len(rest) > MOST_FOLDED_ROWS:
            yield f"<p>The workbook also lists the other {len(rest) - MOST_FOLDED_ROWS:,}.</p>"
        yield "</details>"
    yield "</section>"


def _reasons(contents: Contents, points: Sequence[int]) -> str:
    scores, reasons = contents.instance.scores, contents.unvisited
    rows = (
        {"Place": _place(contents, p), "Score": grouped(scores[p]), "Why": escaped(reasons[p])}
        for p in points
    )
    return table({"Place": "place", "Score": "n", "Why": "why"}, rows)
