"""Which column of a table holds what: by its usual name, or as ``--columns`` says."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from top_ref.formats.draft import folded
from top_ref.formats.files import excerpt
from top_ref.formats.numbers import looks_numeric
from top_ref.formats.other_problems import not_our_problem, refuse_other_problem
from top_ref.formats.tables import Row
from top_ref.model.errors import InputError, unknown_name

USUAL_NAMES = {
    "label": "label name place placename location locationname site stop title poi city customer "
    "customername attraction ort nom nombre nome naam",
    "id": "id no nr num number index idx i node nodeid point pointid vertex row custno customerid "
    "placeid locationid",
    "x": "x xcoord xcoordinate coordx xpos posx easting",
    "y": "y ycoord ycoordinate coordy ypos posy northing",
    "latitude": "latitude lat breite breitengrad latitud latitudine",
    "longitude": "longitude lon lng long länge längengrad longitud longitudine",
    "score": "score scores s profit profits prize prizes reward rewards value points rating "
    "priority importance punkte",
    "service": "service servicetime servicetimes serviceduration serviceminutes servicemin "
    "duration durationmin durationminutes visit visittime visitduration visitminutes visitmin "
    "dwell dwelltime stay staytime minutes dauer durée",
    "ignore": "ignore skip",
}
_ROLES = {name: role for role, names in USUAL_NAMES.items() for name in names.split()}
_BEST_LABELS = ("label", "name")
_CLOCK_TIME = re.compile(r"[0-9]{1,2}:[0-9]{2}\b")
_QUANTITY = re.compile(r"[$€£¥] ?[0-9][0-9.,]*|[0-9][0-9.,]* ?([$€£¥%]|kg|km|h|hrs?|hours?|min\w*)")
_BLANKS = ("", "-", "–", "?", "n/a", "#n/a", "na", "nan", "none", "null")


def usual_role(name: str) -> str | None:
    """The role of a column with this heading. Case, spacing and a unit in brackets play no part."""
    role = _ROLES.get(re.sub(r"[(\[].*|[\W_]", "", folded(name[:100])))
    return None if role == "ignore" else role


@dataclass
class Naming:
    """What ``--columns`` says: a role for each column in order, or roles for some headings."""

    in_order: list[str] = field(default_factory=list)
    by_heading: dict[str, str] = field(default_factory=dict)

    @classmethod
    def parse(cls, text: str | None) -> "Naming":
        """Read ``label,lon,lat,score``, or ``score=Stars,ignore=Zip``; a pair may be reversed."""
        naming = cls()
        for item in [] if text is None else text.split(","):
            left, equals, right = item.partition("=")
            if not equals:
                naming.in_order.append(_role(left))
            elif folded(left) in USUAL_NAMES or not (_is_role(right) or _is_role(left)):
                naming.by_heading[folded(right)] = _role(left)
            elif folded(right) in USUAL_NAMES or not _is_role(left):
                naming.by_heading[folded(left)] = _role(right)
            else:
                naming.by_heading[folded(right)] = _role(left)
        if naming.in_order and naming.by_heading:
            raise InputError("--columns takes a role for every column, or ROLE=HEADING; not both")
        return naming

    def role(self, heading: str) -> str | None:
        """The role of a heading, as given or else by its usual name."""
        return self.by_heading.get(folded(heading)) or usual_role(heading)


def _is_role(word: str) -> bool:
    return folded(word) in ("", "-", "_", "ignore", "skip") or usual_role(word) is not None


def _role(word: str) -> str:
    if not _is_role(word):
        refuse_other_problem(word, f"--columns {word}")
        raise unknown_name("role in --columns", word, USUAL_NAMES)
    return usual_role(word) or "ignore"


def assign_roles(headings: Sequence[str], rows: Sequence[Row], naming: Naming) -> dict[str, int]:
    """The column for each role. Other columns may hold text, but not numbers or times of day."""
    if naming.in_order:
        return _one_column_each(naming.in_order, [f"#{k + 1}" for k in range(len(naming.in_order))])
    for heading in naming.by_heading:
        if heading not in map(folded, headings):
            found = ", ".join(map(excerpt, headings[:30]))
            raise InputError(f"--columns names {excerpt(heading)}, but the headings are {found}")
    chosen = set(naming.by_heading.values())
    roles = []
    for column, heading in enumerate(headings):
        role = naming.role(heading)
        if role in chosen and folded(heading) not in naming.by_heading:
            role = "ignore"  # the user chose another column for this role
        if role is None:
            _refuse_if_it_matters(heading, column, rows)
        roles.append(role or "ignore")
    return _one_column_each(roles, headings)


def _one_column_each(roles: Sequence[str], headings: Sequence[str]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for column, role in enumerate(roles):
        if role in columns and role not in ("ignore", "label", "id"):
            raise InputError(
                f"the columns {excerpt(headings[columns[role]])} and {excerpt(headings[column])} "
                f"could both be the {role}: choose with --columns {role}=HEADING"
            )
        if role not in columns or (role == "label" and folded(headings[column]) in _BEST_LABELS):
            columns[role] = column
    columns.pop("ignore", None)
    if "id" in columns:
        columns.setdefault("label", columns.pop("id"))
    return columns


def _refuse_if_it_matters(heading: str, column: int, rows: Sequence[Row]) -> None:
    values = [cells[column] for _, cells in rows if column < len(cells)]
    values = [value for value in values if value.lower() not in _BLANKS]
    if not values or (column == 0 and not heading and _counts_rows(values)):
        return
    subject = f"the column {excerpt(heading)}" if heading else f"column {column + 1}"
    shown = excerpt(heading)[1:-1]
    remedy = f"; to solve without it, give --columns ignore={shown}"
    refuse_other_problem(heading, subject, remedy)
    if 2 * sum(bool(_CLOCK_TIME.match(value)) for value in values) >= len(values):
        raise not_our_problem(subject, "time windows", remedy)
    if 2 * sum(looks_numeric(v) or bool(_QUANTITY.fullmatch(v)) for v in values) >= len(values):
        raise InputError(
            f"{subject} holds numbers whose meaning we do not know. Give it a role with "
            f"--columns ROLE={shown} (score, service, x, y, latitude, longitude or label), "
            f"or leave it out with --columns ignore={shown}"
        )


def _counts_rows(values: Sequence[str]) -> bool:
    """Whether a column is the row index that R and pandas write."""
    first = 1 if values[0] == "1" else 0
    return all(value == str(number) for number, value in enumerate(values, start=first))
