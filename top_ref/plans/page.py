"""A solution as one HTML page that needs no script, no other file and no library."""

from collections.abc import Iterator, Sequence

from top_ref.model.instance import Instance
from top_ref.model.solution import Solution
from top_ref.model.wording import counted
from top_ref.plans import itinerary, timeline
from top_ref.plans.contents import Contents, Unvisited, grouped, place_name
from top_ref.plans.itinerary import TimedRoute, spell_duration, spell_hours, spell_time
from top_ref.plans.marks import MOST_NAMED_POINTS
from top_ref.plans.markup import escaped, isolated, table
from top_ref.plans.style_sheet import STYLE_SHEET
from top_ref.plans.svg import Picture
from top_ref.plans.views import colour, ink

PAGE_FORMAT = "top-ref/page/1"

OPEN_ROWS = 25
"""So many points that were left out are shown at once. The rest are folded away."""
MOST_FOLDED_ROWS = 10_000
MOST_FAULTS = 20
MOST_DETAILS = 4
"""A wide sheet's further columns would drown the timetable. The workbook has them all."""

_HEAD = f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="format" content="{PAGE_FORMAT}">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>{STYLE_SHEET}</style>"""


def render(instance: Instance, solution: Solution) -> str:
    """The whole page."""
    listed = len(instance.required) + OPEN_ROWS + MOST_FOLDED_ROWS
    contents, title = Contents(instance, solution, explained=listed), instance.name.strip()
    parts = [
        _HEAD,
        f"<title>{escaped(f'Plan: {title}' if title else 'Plan')}</title>\n</head>\n<body>",
        f"<header>{'<p>Plan</p>' if title else ''}<h1>{isolated(title or 'Plan')}</h1></header>",
        *_headline(contents),
        *_routes(contents),
        *_timeline(contents),
        *(part for timetable in contents.timetables for part in _vehicle(contents, timetable)),
        *_left_out(contents),
        f"<footer>{escaped(contents.provenance())}</footer>\n</body>\n</html>\n",
    ]
    return "\n".join(parts)


def _headline(contents: Contents) -> Iterator[str]:
    facts = (
        f"<div><dt>{fact.name}</dt>"
        f"<dd><b>{grouped(fact.value)}</b> <span>{fact.remark}</span></dd></div>"
        for fact in contents.facts()
    )
    yield f'<dl class="facts">{"".join(facts)}</dl>'
    if names := [place_name(contents.instance, point) for point in contents.missing]:
        count = f"{len(names):,} required visit{' is' if len(names) == 1 else 's are'} missing"
        yield f'<div class="alarm"><b>This plan is incomplete: {count}.</b> {_listed(names)}.</div>'
    if faults := contents.faults():
        items = "".join(f"<li>{escaped(fault)}</li>" for fault in _cut(faults))
        yield f'<div class="alarm"><b>This plan is not feasible.</b><ul>{items}</ul></div>'


def _cut(texts: Sequence[str]) -> list[str]:
    more = len(texts) - MOST_FAULTS
    return [*texts[:MOST_FAULTS], *([f"and {more:,} more"] if more > 0 else [])]


def _listed(names: Sequence[str]) -> str:
    return ", ".join(map(isolated, _cut(names)))


def _routes(contents: Contents) -> Iterator[str]:
    yield "<section><h2>Routes</h2>"
    if contents.instance.x is not None:
        yield from _overview(contents)
    yield _summary(contents) if contents.timetables else "<p>No route makes a visit.</p>"
    if unused := contents.unused_vehicles():
        yield f'<p class="note">Not used: {_listed(unused)}.</p>'
    yield "</section>"


def _overview(contents: Contents) -> Iterator[str]:
    """The picture is laid out twice, since a wide one's text would be unreadable on a phone."""
    instance, timetables = contents.instance, contents.timetables
    for screen, width, tallest in (("wide", 860, 620), ("narrow", 360, 460)):
        picture = Picture(instance, timetables, range(instance.size), width, tallest)
        far = f", {picture.out_of_view:,} out of view" if picture.out_of_view else ""
        keys = {
            "depot": "start or end",
            "stop": "visit, numbered in order" if timetables else "",
            "unvisited": f"left out{far}"
            if len(contents.unvisited) > len(contents.missing)
            else "",
            "missing": "required, but missing" if contents.missing else "",
        }
        yield f'<figure class="{screen}">{picture.svg("The routes")}{_key(keys)}</figure>'


def _key(meanings: dict[str, str]) -> str:
    keys = (f'<span><i class="{kind}"></i>{text}</span>' for kind, text in meanings.items() if text)
    return f'<div class="key">{" ".join(keys)}</div>'


def _summary(contents: Contents) -> str:
    instance = contents.instance
    columns = {"Route": "place", "Visits": "n", "Score": "n"}
    columns |= {"Leaves": "n", "Finishes": "n"} if _tells_the_time(instance) else {"Length": "n"}
    columns |= {"Travel": "n extra", "At visits": "n extra"} if any(instance.service) else {}
    columns |= {"Waiting": "n extra"} if instance.windows else {}
    columns |= {"To spare": "n extra"}
    rows = [
        {
            "Route": f'<a href="#route-{t.route + 1}">{_swatch(t)}{isolated(t.name)}</a>',
            "Visits": f"{len(t.visits):,}",
            "Score": grouped(t.score),
            "Leaves": spell_time(instance, t.stops[0].departure),
            "Finishes": spell_time(instance, t.stops[-1].departure),
            "Length": _duration(instance, t.length),
            "Travel": _duration(instance, t.travel),
            "At visits": _duration(instance, t.service),
            "Waiting": _duration(instance, t.wait),
            "To spare": _duration(instance, contents.spare(t)),
        }
        for t in contents.timetables
    ]
    return table(columns, rows)


def _tells_the_time(instance: Instance) -> bool:
    """Whether a route's times say more than its length does."""
    return instance.clock or instance.windows is not None or instance.fleet is not None


def _duration(instance: Instance, duration: float) -> str:
    return escaped(spell_duration(instance, duration))


def _swatch(timetable: TimedRoute) -> str:
    return f'<i class="swatch" style="background:{colour(timetable.route)}"></i>'


def _timeline(contents: Contents) -> Iterator[str]:
    if contents.timetables:
        instance = contents.instance
        yield f"<section><h2>Timeline{_in_unit(instance)}</h2>"
        yield timeline.of_vehicles(instance, contents.timetables)
        yield _timeline_key(instance, "available" if _tells_the_time(instance) else "budget")
        yield "</section>"


def _timeline_key(instance: Instance, band: str) -> str:
    waiting = "waiting" if instance.windows else ""
    return _key({"service": "visit", "travel": "travel", "wait": waiting, "open": band})


def _in_unit(instance: Instance) -> str:
    unit = "" if instance.clock else itinerary.unit_of(instance)
    return f" <small>({escaped(unit)})</small>" if unit else ""


def _vehicle(contents: Contents, timetable: TimedRoute) -> Iterator[str]:
    """One route: its own picture, its visits against the opening hours, and its timetable."""
    instance, count = contents.instance, len(timetable.visits)
    facts = f"{counted(count, 'visit')} · score {grouped(timetable.score)}"
    yield f'<section class="vehicle" id="route-{timetable.route + 1}">'
    yield f"<h2>{_swatch(timetable)}{isolated(timetable.name)} <small>{facts}</small></h2>"
    yield '<div class="beside">'
    adds_detail = len(contents.timetables) > 1 or instance.size > MOST_NAMED_POINTS
    if instance.x is not None and adds_detail and count < MOST_NAMED_POINTS:
        picture = Picture(instance, [timetable], set(timetable.points), 360, 340)
        yield f"<figure>{picture.svg(timetable.name)}</figure>"
    if instance.windows:
        key = _timeline_key(instance, "open")
        yield f"<div>{timeline.of_visits(instance, timetable)}{key}</div></div>"
        yield _timetable(instance, timetable)
    else:
        yield f"{_timetable(instance, timetable)}</div>"
    yield "</section>"


def _timetable(instance: Instance, timetable: TimedRoute) -> str:
    unit = _in_unit(instance)
    arrive, leave = f"Arrive{unit}", f"Leave{unit}"
    columns = {"Stop": "stop", "Place": "place", arrive: "n"}
    columns |= {"Wait": "n extra", "Start": "n"} if timetable.wait else {}
    columns |= {leave: "n", "Score": "n"}
    required, rows = set(instance.required), []
    for stop, visit in enumerate(timetable.stops):
        place = _place(instance, visit.point, visit.point in required)
        row = {"Stop": '<i class="depot"></i>', "Place": place}
        is_visit = visit.point not in instance.depots
        if is_visit or stop > 0:
            row[arrive] = spell_time(instance, visit.arrival)
        if is_visit or stop < len(timetable.stops) - 1:
            row[leave] = spell_time(instance, visit.departure)
        if is_visit:
            style = f"background:{colour(timetable.route)};color:{ink(timetable.route)}"
            wait = itinerary.shown_wait(instance, visit)
            row |= {"Stop": f'<b style="{style}">{stop}</b>', "Score": grouped(visit.score)}
            row |= {"Wait": _duration(instance, wait) if wait else ""}
            row |= {"Start": spell_time(instance, visit.start)}
        rows.append(row)
    return table(columns, rows)


def _place(instance: Instance, point: int, required: bool) -> str:
    """A place's name, and in small print its hours, identifiers and the like."""
    notes = []
    if point not in instance.depots and (hours := spell_hours(instance, point)):
        notes.append(hours if hours == itinerary.NEVER else f"open {hours}")
    details = [(name, texts[point]) for name, texts in instance.details.items() if texts[point]]
    notes += [f"{isolated(name)} {isolated(text)}" for name, text in details[:MOST_DETAILS]]
    badge = ' <span class="required">required</span>' if required else ""
    small = f"<small>{' · '.join(notes)}</small>" if notes else ""
    return f"{isolated(place_name(instance, point))}{badge}{small}"


def _left_out(contents: Contents) -> Iterator[str]:
    instance, entries = contents.instance, contents.unvisited
    if not entries:
        yield "<section><h2>Left out</h2><p>Nothing is left out.</p></section>"
        return
    facts = f"{len(entries):,} place{'' if len(entries) == 1 else 's, the highest scores first'}"
    yield f'<section class="left-out"><h2>Left out <small>{facts}</small></h2>'
    shown = len(entries) if len(entries) <= 2 * OPEN_ROWS else OPEN_ROWS + len(contents.missing)
    yield _reasons(instance, entries[:shown])
    if rest := entries[shown:]:
        yield f"<details><summary>{len(rest):,} more, printed only if this is open</summary>"
        yield _reasons(instance, rest[:MOST_FOLDED_ROWS])
        if len(rest) > MOST_FOLDED_ROWS:
            yield f"<p>The workbook also lists the other {len(rest) - MOST_FOLDED_ROWS:,}.</p>"
        yield "</details>"
    yield "</section>"


def _reasons(instance: Instance, entries: Sequence[Unvisited]) -> str:
    rows = (
        {
            "Place": _place(instance, entry.point, entry.required),
            "Score": grouped(instance.scores[entry.point]),
            "Why": escaped(entry.why),
        }
        for entry in entries
    )
    return table({"Place": "place", "Score": "n", "Why": "why"}, rows)
