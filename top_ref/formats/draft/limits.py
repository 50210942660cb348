"""Turn ``weight=250`` and ``type:Museum=2`` into limits, with demands from the places' columns."""

import re
from collections.abc import Sequence
from typing import Any

from top_ref.files import excerpt, located
from top_ref.formats.draft.record import Draft
from top_ref.formats.options import Pairs, pairs
from top_ref.formats.values.cells import (
    did_you_mean,
    folded,
    is_blank,
    is_tick,
    items_of,
    name_and_unit,
    parse_tick,
    without_unit,
)
from top_ref.formats.values.numbers import PLAIN, NumberStyle, looks_numeric
from top_ref.formats.values.units import Quantity
from top_ref.model.errors import InputError
from top_ref.model.instance import Number
from top_ref.model.limits import MOST_LIMITS
from top_ref.model.wording import some

CAPACITY = ("capacity", "load", "payload")
"""These stand for the one column that can be meant."""

VISITS = ("visits", "stops", "jobs")
"""These count every visit, unless a column has the name."""

_CARRIED = re.compile(
    r"demand|weight|load|volume|quantity|qty|size|pallet|parcel|kg|box|crate|order|unit|litre"
)


def limits_in(given: Pairs | None, what: str, style: NumberStyle = PLAIN) -> dict[str, Quantity]:
    """Read ``weight=250,type:Museum=2``."""
    limits = {}
    for heading, most in pairs(given):
        if not heading:
            raise InputError(f"{what} takes COLUMN=NUMBER or COLUMN:TEXT=NUMBER, not {most[:60]!r}")
        name, unit = (heading, "") if ":" in heading else name_and_unit(heading)
        number, own_unit = without_unit(most)
        limits[name] = Quantity(style.number(number, f"the limit on {name}"), own_unit or unit)
    return limits


def limited_names(draft: Draft) -> list[str]:
    """What the options, the settings and the fleet put a limit on."""
    own = (name for shift in draft.shifts for name in shift.per_route)
    return list(dict.fromkeys([*own, *draft.in_total]))


def is_named_by(heading: str, name: str) -> bool:
    """Whether a limit's name, such as ``weight`` or ``type:Museum``, means this column."""
    return name_and_unit(heading)[0] == name_and_unit(name.partition(":")[0])[0]


def add_limits(draft: Draft) -> None:
    """Make the limits, and refuse each column of numbers that none of them explains."""
    names = limited_names(draft)
    groups: dict[str, list[str]] = {}
    for name in names:
        with draft.faults.noting():
            groups.setdefault(_meant(name, draft), []).append(name)
    for meant, alike in groups.items():
        with draft.faults.noting(), located(f"the limit {excerpt(meant)}"):
            _add(meant, alike, draft)
    for heading, refusal in draft.unexplained.items():
        if not any(is_named_by(heading, name) for name in (*names, *groups)):
            draft.faults.note(refusal)
    days = [shift.day for shift in draft.shifts if shift.day]
    if draft.has_daily_limits and len(set(days)) < len(days):
        draft.faults.add("a limit per day needs one vehicle a day; for each, write 'per route'")


def _meant(name: str, draft: Draft) -> str:
    """The heading, or the file's own limit, that a name stands for. Any text after it stays."""
    known = [*(str(limit.get("name")) for limit in draft.limits), *draft.details]
    if heading := next((each for each in known if folded(each) == folded(name)), None):
        return heading
    if heading := next((each for each in known if is_named_by(each, name)), None):
        return heading + "".join(name.partition(":")[1:])
    if name in VISITS:
        return VISITS[0]
    if name not in CAPACITY:
        offer = did_you_mean(name, known) or (f"; there are {some(known, 12)}" if known else "")
        raise InputError(f"there is a limit on {excerpt(name)}, but no such column{offer}")
    carried = [heading for heading in known if _CARRIED.search(heading.lower())]
    carried = [heading for heading in carried if heading in draft.unexplained] or carried
    if len(carried) != 1:
        choice = f"could be for {some(carried)}" if carried else "is for no column of the places"
        raise InputError(f"the {name} {choice}: name it, as in max weight")
    return carried[0]


def _add(meant: str, names: Sequence[str], draft: Draft) -> None:
    units: set[str] = set()

    def most(*sources: dict[str, Quantity]) -> Number | None:
        said = [source[name] for source in sources for name in names if name in source]
        units.update(each.unit for each in said)
        # A limit for all fills the fleet's blanks. Where there are none, it holds as well.
        return min((each.value for each in said[: None if all_say else 1]), default=None)

    shifts = draft.fleet or [draft.usual]
    all_say = all(shift.per_route.keys() & names for shift in shifts) and bool(draft.fleet)
    each = [most(shift.per_route, draft.usual.per_route) for shift in shifts]
    given = {"per_route": each if len(set(each)) > 1 else each[0], "total": most(draft.in_total)}
    given = {key: value for key, value in given.items() if value is not None}
    own = [limit for limit in draft.limits if limit.get("name") == meant]
    for limit in own or _demands(meant, draft, units):
        limit.update(given)
        draft.limits += [] if own else [limit]
    if len(stated := sorted({unit.removesuffix("s") for unit in units} - {""})) > 1:
        raise InputError(f"its amounts are in different units: {some(stated)}")


def _demands(meant: str, draft: Draft, units: set[str]) -> list[dict[str, Any]]:
    """The limit on a column's numbers, or those on its rows with a text; ``*`` is each text."""
    if meant in draft.details:
        units.add(name_and_unit(meant)[1])
        demands: list[Number] = [0] * len(draft.scores)
        numbers = [without_unit(cell)[0] for cell in draft.details[meant]]
        style = draft.style.with_more(numbers)
        style.check_thousands(numbers, f"the {meant}")
        for point, cell in enumerate(draft.details[meant]):
            try:
                demands[point] = _amount(cell, f"the {meant}", style, units)
            except InputError as error:
                draft.faults.note(error, draft.where(point))
        return [{"name": meant, "demands": demands}]
    heading, colon, text = meant.partition(":")
    if not colon:
        return [{"name": meant, "demands": [1] * len(draft.scores)}]
    rows = [{folded(cell), *items_of(cell)} for cell in draft.details[heading]]
    texts = list(dict.fromkeys(i for cell in draft.details[heading] for i in items_of(cell)))
    if text.strip() == "*" and len(texts) > MOST_LIMITS:
        raise InputError(f"there can be at most {MOST_LIMITS:,} limits, not {len(texts):,}")
    if text.strip() != "*" and not any(folded(text) in row for row in rows):
        raise InputError(f"no place has that {heading}{did_you_mean(folded(text), texts)}")
    return [
        {"name": f"{heading}:{each}", "demands": [int(folded(each) in row) for row in rows]}
        for each in (texts if text.strip() == "*" else [text.strip()])
    ]


def _amount(cell: str, what: str, style: NumberStyle, units: set[str]) -> Number:
    if is_blank(cell) or cell.lower() == "free":
        return 0
    number, unit = without_unit(cell)
    if is_tick(cell) and not looks_numeric(cell):
        return int(parse_tick(cell, what))
    units.add(unit)
    return style.number(number, what)
