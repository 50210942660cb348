"""The lines above a table's headings: our own comments, a planner's settings, and titles."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from top_ref.files import excerpt, located, warn
from top_ref.formats.draft.record import Draft
from top_ref.formats.instances.header import (
    AMOUNTS,
    Header,
    check_claimed_count,
    header_fields,
    read_header,
)
from top_ref.formats.json_format import check_format
from top_ref.formats.problems import some
from top_ref.formats.tables import FORMAT
from top_ref.formats.tables.csv_text import Row
from top_ref.formats.values.names import labelled
from top_ref.formats.values.numbers import NumberStyle, looks_numeric, parse_number, parse_whole
from top_ref.model.errors import InputError

_OWN_LINE = re.compile(
    r"#\s*(format|name|vehicles|tmax|speed|start|end|metric|base_score|unit)\s*:\s*(.*)", re.DOTALL
)
_NAMES = {
    "tmax": r"t_?max|(?:time |daily )?budget|time limit|(?:shift|day) length|max(?:imum)?\.? "
    r"(?:time|duration|distance|hours|minutes)(?: (?:per|a) \w+)?|(?:hours|minutes) (?:per|a) \w+",
    "vehicles": r"(?:number of |no\.? of )?(?:vehicles|vans|days|drivers|routes|teams)",
    "speed": r"(?:average |avg\.? |travel |walking |driving )?speed",
    "depart": r"depart(?:ure)?(?: time)?|start(?: time| "
    r"at)?(?=\W+[0-9]{1,2}(?::[0-9]|\W?[ap]m))|leave at",
    "start": r"start(?: at| point)?|depot",
    "end": r"end(?: at| point)?|finish",
}
_SETTING = re.compile(
    rf"(?:^|(?<=[\s,;]))(?:{'|'.join(f'(?P<{key}>{names})' for key, names in _NAMES.items())})\b"
    r"(?:\s*[(\[](?P<unit>[^()\[\]]{1,20})[)\]])?\s*[:=]?\s*",
    re.IGNORECASE,
)


@dataclass
class Settings:
    """What stands above a table, still as text."""

    noun: str
    """What a message calls a line: a workbook has rows."""
    own: Header = field(default_factory=dict)
    """Lines such as ``# end: open``, which our writer makes."""
    header: Header = field(default_factory=dict)
    """Lines such as ``tmax 420`` or ``Budget: 8 hours``."""
    titles: list[str] = field(default_factory=list)

    @property
    def are_ours(self) -> bool:
        """Whether we wrote the file, so that nothing in it needs a guess."""
        return "format" in self.own


def read_settings(above: Sequence[Row], noun: str) -> Settings:
    """Sort the lines. Comments and Excel's ``sep=`` line need no mention."""
    settings = Settings(noun)
    for number, cells in above:
        text = " ".join(filter(None, cells))
        if found := _OWN_LINE.fullmatch(text):
            settings.own[found[1]] = (number, found[2])
        elif not text.startswith(("#", "//", "%", "sep=")):
            if all(map(looks_numeric, filter(None, cells))) and not re.fullmatch(r"20\d\d", text):
                raise InputError(
                    f"line {number}: numbers without names, {excerpt(text)}, stand above the "
                    "table: remove them, and give --tmax and --vehicles"
                )
            _add_line(settings, number, text)
    own = settings.own
    if "format" in own and own["format"][1].startswith("top-ref"):
        check_format({"format": own["format"][1]}, FORMAT)
    else:  # in a stranger's comments, only the numbers are sure to mean what we mean by them
        for key in [key for key in own if key in ("vehicles", "tmax", "speed")]:
            settings.header[key] = own[key]
        settings.own = {}
    return settings


def _add_line(settings: Settings, number: int, text: str) -> None:
    found = {key: (number, value) for key, value in _in_words(text).items()}
    if found and not text.lower().startswith((*found, "budget", "routes", "t_max")):
        warn(f"{settings.noun} {number}, {excerpt(text)}, was read as --{' and --'.join(found)}")
    found = found or read_header([(number, text)], strict=False)
    for key in found.keys() & settings.header.keys():
        raise InputError(
            f"line {number}: {key} was given already, on line {settings.header[key][0]}"
        )
    settings.header |= found
    if not found:
        settings.titles.append(f"{settings.noun} {number}, {excerpt(text)}")


def _in_words(text: str) -> dict[str, str]:
    """The settings of a line that holds nothing else, as in ``Vans: 3, Speed (mph): 30``."""
    names = list(_SETTING.finditer(text[:500]))
    if not names or names[0].start() or re.fullmatch(r"(?!tmax)\w+ (19|20)[0-9]{2}", text, re.I):
        return {}
    values = {}
    for name, until in zip(names, [*(name.start() for name in names[1:]), None], strict=True):
        key = next(key for key in _NAMES if name[key])
        value = text[name.end() : until].strip(" ,;")
        in_name = (word for word in name[key].lower().split() if word in ("hours", "minutes"))
        unit = name["unit"] or next(in_name, "")
        values[key] = f"{value} {unit}" if unit and looks_numeric(value) else value
        if not _can_be_read(key, values[key]):
            return {}
    return values if len(values) == len(names) else {}


def _can_be_read(key: str, value: str) -> bool:
    if key not in AMOUNTS:
        return value.isdecimal() if key == "vehicles" else bool(value)
    try:
        AMOUNTS[key](value, key, NumberStyle((), None, "," if "," in value else "."))
    except InputError:
        return False
    return True


def apply_settings(settings: Settings, draft: Draft, style: NumberStyle) -> None:
    """Put the settings into a draft that has its places, and name the lines that were titles."""
    fields, header, titles = draft.fields, dict(settings.header), list(settings.titles)
    for key in ("start", "end"):
        if key in header:
            number, label = header.pop(key)
            if len(points := labelled(label, fields.get("labels", ()))) == 1:
                fields[key] = points[0]
            else:
                titles.append(
                    f"{settings.noun} {number}, whose {key} {excerpt(label)} is not one "
                    "of the places"
                )
    fields |= header_fields(header, style) | _own_fields(settings.own)
    draft.depart = fields.pop("depart", None)
    if "n" in header:
        check_claimed_count(fields.pop("n"), header["n"][0], fields["scores"])
        fields.setdefault("end", len(fields["scores"]) - 1)
    if titles:
        warn(f"passed over above the table, as no setting that we know: {some(titles)}")


def _own_fields(own: Header) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, (number, text) in own.items():
        with located(f"line {number}"):
            if key in ("name", "metric", "unit"):
                fields[key] = text
            elif key in ("vehicles", "start", "end"):
                fields[key] = None if (key, text) == ("end", "open") else parse_whole(text, key)
            elif key != "format":
                fields[key] = parse_number(text, key)
    return fields
