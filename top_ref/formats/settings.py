"""The lines above the points, such as ``tmax 7.5``, in the text formats and in tables.

A setting is a name and a value, with a colon, an equals sign, a space or a new cell between.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from top_ref.files import excerpt, warn
from top_ref.formats.draft.limits import limits_in
from top_ref.formats.draft.overrides import ending, set_value
from top_ref.formats.draft.record import Draft
from top_ref.formats.json_format import check_format
from top_ref.formats.refusals import MOST_COLUMNS, check_point_count, constraint_in, not_read
from top_ref.formats.tables import FORMAT
from top_ref.formats.tables.csv_text import Row
from top_ref.formats.tables.headings import role_of
from top_ref.formats.tables.sheet import Sheet, Table
from top_ref.formats.values import days
from top_ref.formats.values.cells import folded, without_unit
from top_ref.formats.values.numbers import (
    NumberStyle,
    looks_numeric,
    narrow,
    parse_number,
    parse_whole,
)
from top_ref.formats.values.times import has_clock_time
from top_ref.formats.values.units import UNITS
from top_ref.model.errors import InputError
from top_ref.model.wording import some

SETTINGS = {
    "tmax": "tmax, budget, time budget, time limit, max time, max duration, max distance, "
    "max hours, hours per day, max hours per day, shift length",
    "vehicles": "vehicles, m, p, k, routes, paths, vans, trucks, cars, drivers, technicians, "
    "engineers, teams, crews, fleet size",
    "days": "days, day",
    "speed": "speed, average speed, walking speed",
    "depart": "depart, departure, start time",
    "back": "back, back by, end time",
    "start": "start, start at, depot",
    "end": "end, end at, finish",
    "per_route": "per route, per day",
    "in_total": "in total",
    "capacity": "capacity",
    "n": "n, nodes",
}
"""The names of each setting. Any may follow "number of", and have a unit in brackets."""

_OURS = ("format", "name", "metric", "unit", "base_score")
_KEYS = {
    name.replace(" ", ""): key for key, names in SETTINGS.items() for name in names.split(", ")
}
_NAMES = sorted(", ".join(SETTINGS.values()).split(", "), key=len, reverse=True)
_NAME = "|".join(_NAMES).replace(" ", "[ _-]?").replace("tmax", "t_?max")
_SETTING = rf"(?:(?:number|no\.?) of |num[ _]?)?({_NAME})\b ?(?:[(\[](.{{1,20}}?)[)\]])?"
_SETTING += r"( ?[:=\t]|[ ,;|])\s*"
_LIKE_A_SETTING = r"\W+[a-zA-Z][\w ]{0,20}?(: ?|[ =\t])([0-9.,]{1,3}0?( ?[a-z]{1,7})?|\d\d?:\d\d.*)"
_UNKNOWN = r"([^\W\d][^:=\t]{0,60}?)(?: ?[:=\t]\s*\W?(?=[0-9])|[ ,;|]+(?=[0-9])|: )(.*)"


class Setting(NamedTuple):
    """A setting as it is written."""

    where: str
    name: str
    value: str


def read_settings(
    lines: Sequence[tuple[str, str]],
    rows: Sequence[Row],
    draft: Draft,
    usual: str | None = ".",
    *,
    strict: Sequence[tuple[str, str]] = (),
) -> None:
    """Put the settings into a draft, and name the lines that were titles.

    Each line is its place and its cells, with tabs between. The ``rows`` below help to show the
    decimal mark, and which words are a place's name. In the further, ``strict`` lines, an
    unknown name with a value is refused.
    """
    settings: list[Setting] = []
    titles: list[str] = []
    commented: list[Setting] = []
    for where, text in (*lines, *strict):
        with draft.faults.noting(where):
            settings += (found := list(_settings_in(where, text, rows)))
            is_a_comment = text.startswith(("#", "//", "%", "sep="))
            if not found and (not is_a_comment or re.fullmatch(_LIKE_A_SETTING, text)):
                _check_title(text, is_a_comment=is_a_comment, strict=(where, text) in strict)
                titles.append(f"{where}, {excerpt(' '.join(text.split()))}")
                commented += _settings_in(where, text.lstrip("#/% "), rows)
    if any(setting.name == "format" and setting.value[:7] == "top-ref" for setting in settings):
        draft.typed_in = False
    values = [setting.value for setting in settings]
    values += (cell for _, cells in rows[:20] for cell in cells)
    style, seen = NumberStyle(values, draft.options.decimal_mark, usual), dict[str, str]()
    for setting in settings:
        with draft.faults.noting(setting.where):
            if (key := _key(setting)) in seen and key not in ("per_route", "in_total", *_OURS):
                raise InputError(f"{setting.name} was given already, on {seen[key]}")
            seen[key] = setting.where
            _apply(key, setting, draft, style)
    for setting in commented:
        if (key := _key(setting)) not in (*seen, "n") and vars(draft.options).get(key) is None:
            advice = f"write {excerpt(f'{setting.name}: {setting.value}')}, or delete the line"
            draft.faults.add(f"{setting.where}: this comment may be a setting: {advice}")
    if titles:
        warn(f"passed over as a title: {some(titles)}")


def lines_above(table: Table) -> list[tuple[str, str]]:
    """The lines above a table's headings, as ``read_settings`` takes them."""
    gap, where = " " if table.sheet.delimiter == " " else "\t", table.sheet.where
    return [(where(n), gap.join(filter(None, cells))) for n, cells in table.above]


def lines_of_a_sheet(sheet: Sheet) -> list[tuple[str, str]]:
    """A sheet of settings. A third heading that is not the unit stands above notes."""
    rows = sheet.rows
    for number, cells in rows[:3]:
        if re.match(r"(?i)\w+\tvalues?\b", headings := "\t".join(cells)):
            width = 2 if re.match(r"(?i)\w+\t\w+\t(?!unit)\w", headings) else None
            rows = [(n, row if n < number else row[:width]) for n, row in sheet.rows if n != number]
    return lines_above(Table(replace(sheet, prefix=f"{sheet.name}: "), rows[:MOST_COLUMNS], [], []))


def is_a_setting(cells: Sequence[str]) -> bool:
    """Whether a row would be read as a setting, if it stood above the headings."""
    found = _settings_in("", "\t".join(filter(None, cells)), ())
    return any(each.name not in (*_OURS, "day") and len(each.name) > 1 for each in found)


def _settings_in(where: str, text: str, rows: Sequence[Row]) -> Iterator[Setting]:
    """The settings of a line that begins with one. In a comment, it needs a colon."""
    if comment := re.fullmatch(r"(?:#|//|%)\s*([^:=]{1,60}?)\s*[:=]\s*(.*)", text, re.DOTALL):
        if comment[1] in _OURS:
            yield Setting(where, comment[1], comment[2].replace("\t", ","))
        text = f"{comment[1]}: {comment[2]}"
    text = re.sub(r"^([0-9]{1,3}) (vehicles|vans|trucks|days)$", r"\2: \1", text)
    while found := re.match(_SETTING, text[:1000], re.IGNORECASE):
        name, rest = re.sub("[ _-]", "", found[1].lower()), text[found.end() :].strip(" \t,;")
        more = re.search(rf"[\s,;|]+(?={_SETTING}[0-9])", rest[:200], re.IGNORECASE)
        value, text = (rest[: more.start()], rest[more.end() :]) if more else (rest, "")
        if not value or not _is_a_value(name, found[3][-1], value, rows):
            return
        unit = found[2] or ("h" if "hours" in name else "")
        yield Setting(where, name, f"{value} {unit}" if unit and looks_numeric(value) else value)


def _is_a_value(name: str, sign: str, value: str, rows: Sequence[Row]) -> bool:
    """``Budget 8h`` and ``Start Hotel`` are settings; ``Budget 2025`` and ``Day 1`` are titles."""
    key, marked = _KEYS[name], sign in ":=\t"
    if key in ("start", "end"):
        names = (folded(cell) for _, cells in rows for cell in cells)
        return marked or has_clock_time(value) or folded(value) in chain(("open", "start"), names)
    is_one_word = " " not in value and (len(name) == 1 or (marked and name != "day"))
    if key in ("per_route", "in_total") or name == "tmax" or is_one_word:
        return True
    if key == "days" and days.are_days(days.plain_one(value)):
        return True
    words = set(re.findall(r"[^\W\d]{2,}", value.lower())) - {*UNITS, "am", "pm", "mph", "kph"}
    is_a_title = words - {"per"} or re.fullmatch("(19|20)[0-9]{2}", value) or name == "day"
    return bool(re.match(r"\W?[0-9]", value)) and ((marked and name != "day") or not is_a_title)


def _check_title(text: str, *, is_a_comment: bool, strict: bool) -> None:
    """A line that is no setting may be passed over, unless it seems to say more of the problem."""
    named = re.fullmatch(_UNKNOWN, text[:1000].lstrip("#/% "))
    name, value = named.groups() if named else ("", "")
    is_marked = named and named.string[named.end(1) : named.start(2)].strip(" ,;|")
    if (is_marked or not is_a_comment) and (constraint := constraint_in(name)):
        advice = "; a limit is written as in 'per route: weight=250'" * (constraint == "a limit")
        raise InputError(not_read(excerpt(text), constraint) + advice)
    is_timed = role_of(name) == "service" or role_of(name, of_vehicles=True) == "shift"
    if (is_marked or is_a_comment) and is_timed and re.match("[0-9]", value):
        raise InputError(f"{excerpt(text)} gives times that no setting has: put them in a column")
    # A stay in days is a title, as in "Rome: 3 days", unless it is called a length or a time.
    units = UNITS.keys() - (() if re.search("(?i)length|time", name) else ("day", "days"))
    is_a_time = is_marked and (has_clock_time(value) or without_unit(value)[1] in units)
    is_a_number = re.fullmatch(r"[^\W\d]\w*\W+(?!(19|20)[0-9]{2}$)[0-9.,]+", text)
    if not is_a_comment and (is_a_time or (strict and (is_a_number or "\t" in text))):
        raise InputError(f"{excerpt(text)} is not a setting that we know; begin a title with #")
    if re.search("[0-9]", text) and not re.search(r"[^\W\d]|20\d\d", text):
        fault = f"numbers without names, {excerpt(text)}, stand above the points"
        raise InputError(f"{fault}: put each name before its number, as in 'tmax 7.5'")


def _key(setting: Setting) -> str:
    """A start may be a place or a time, and days may be named or counted."""
    key = _KEYS.get(setting.name, setting.name)
    if key in ("start", "end") and has_clock_time(setting.value):
        return "depart" if key == "start" else "back"
    return "vehicles" if setting.name == "days" and looks_numeric(setting.value) else key


def _apply(key: str, setting: Setting, draft: Draft, style: NumberStyle) -> None:
    value, usual = setting.value if key in _OURS else narrow(setting.value), draft.usual
    if key in _OURS and draft.typed_in:
        return
    if key == "format":
        check_format({"format": value}, FORMAT)
    elif key in _OURS:
        setattr(draft, key, parse_number(value, key) if key == "base_score" else value)
    elif key == "n":
        check_point_count(count := parse_whole(style.plain(value, key), key))
        draft.claimed_size = (count, setting.where)
    elif key in ("start", "end"):
        row = int(value) if value.isdecimal() and not draft.typed_in else value
        setattr(usual, key, (None if draft.typed_in else ending(value)) or row)
        usual.where = setting.where
    elif key in ("per_route", "in_total", "capacity"):
        pairs = re.sub(r"\t+(?=\W?[0-9])", "=", value) if "=" not in value else value
        pairs = f"capacity={value}" if key == "capacity" else re.sub("[\t;]+", ",", pairs)
        limits = draft.in_total if key == "in_total" else usual.per_route
        limits |= limits_in(pairs, key, style)
        draft.has_daily_limits |= setting.name == "perday"
    else:
        key = "days" if setting.name == "days" else key
        set_value(key, value.replace("\t", "," if key == "days" else " "), key, draft, style)
        if key == "tmax" and draft.options.tmax is None:
            draft.budget_measures |= measure_in(setting.name)


def measure_in(name: str) -> set[str]:
    """Whether a budget's name says that it is a time or a distance."""
    measures = {"time": "time|duration|shift", "distance": "distance|range"}
    return {kind for kind, words in measures.items() if re.search(words, name.lower())}


def name_bare_header(
    lines: Sequence[tuple[str, str]], points: int, draft: Draft
) -> list[tuple[str, str]]:
    """Put names before a header of bare numbers: n, m and tmax, or one line of tmax and m."""
    split = [(where, text.split()) for where, text in lines]
    bare = [(at, word) for at, words in split if all(map(looks_numeric, words)) for word in words]
    chosen, names = draft.options.format, list[str]()
    if len(bare) == 3 or (len(bare) == 1 and bare[0][1] == str(points)):
        names = ["n", "m", "tmax"]
    elif len(bare) == 2 and bare[0][0] == bare[1][0] and chosen != "chao":
        (where, first), (_, second) = bare
        doubtful = first in (str(points), str(points - 2)) or not second.isdecimal()
        if second != "1" and chosen != "tsiligirides" and (doubtful or int(second) > points):
            raise InputError(
                f"{where}: the header {excerpt(f'{first} {second}')} may not be 'tmax m'. If "
                "so, give --format tsiligirides; if not, put n, m or tmax before each number"
            )
        names, draft.end_is_second = ["tmax", "m"], True
    draft.end_is_second |= chosen == "tsiligirides"
    named = [(where, f"{name} {word}") for name, (where, word) in zip(names, bare, strict=False)]
    return [line for line in lines if not names or line[0] not in dict(bare)] + named
