"""Which column of a table holds what: by its heading and its cells, or as ``--columns`` says."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from top_ref.formats.files import excerpt, warn
from top_ref.formats.numbers import looks_numeric
from top_ref.formats.other_problems import other_problem
from top_ref.formats.places import cells as cell
from top_ref.formats.places.allowed import names_vehicles
from top_ref.formats.places.headings import (
    SCHEDULE,
    TIMES,
    is_address,
    is_identifier,
    likely_roles,
    usual_role,
)
from top_ref.formats.places.hours import has_clock_time, is_range, is_time
from top_ref.formats.places.naming import Naming
from top_ref.formats.points import folded
from top_ref.formats.problems import Problem, some
from top_ref.formats.sheets import Table
from top_ref.model.errors import InputError

PLANE, GLOBE = ("x", "y"), ("longitude", "latitude")

_BEST_LABELS = ("label", "name")
_MEANINGS = {"opens": "opening time", "closes": "closing time", "required": "required visits"}
_MEANINGS |= {"service": "service time", "allowed": "allowed vehicles", "hours": "opening hours"}


@dataclass
class Columns:
    """The column for each role, and the columns that only travel on into the itinerary."""

    roles: dict[str, int] = field(default_factory=dict)
    details: list[int] = field(default_factory=list)


@dataclass(frozen=True)
class Context:
    """What else is known when a table is read."""

    naming: Naming
    has_matrix: bool = False
    has_score: bool = False
    """Whether ``--score`` stands in for a column."""
    vehicles: Sequence[str] | None = None
    """The fleet's names."""
    fleet_headings: Sequence[str] = ()


def assign_roles(table: Table, context: Context) -> Columns:
    """Other columns may hold text, but numbers or times could change the answer and are refused."""
    chooser = _Chooser(table, context)
    naming = context.naming
    naming.check_against(table.headings, context.fleet_headings)
    for k, heading in enumerate(table.headings):
        if role := naming.given(heading, k) or (naming.in_order and naming.in_order[k]):
            chooser.give(k, role)
    chooser.by_usual_names()
    chooser.by_likely_names()
    chooser.choose_the_label()
    chooser.sort_out_the_rest()
    chooser.check_that_none_is_missing()
    if chooser.problems:
        remedy = {"columns": ",".join(chooser.remedies) or None, "score": chooser.score}
        raise Problem("\n".join(chooser.problems), **{k: v for k, v in remedy.items() if v})
    return Columns(chooser.roles, sorted(chooser.details))


class _Chooser:
    def __init__(self, table: Table, context: Context) -> None:
        self.headings, self.context = table.headings, context
        self.cells = {k: table.column(k) for k in range(len(table.headings))}
        self.left = dict.fromkeys(self.cells)
        self.roles: dict[str, int] = {}
        self.details: list[int] = []
        self.names: dict[str, list[int]] = {"label": [], "id": []}
        self.problems: list[str] = []
        self.remedies: list[str] = []
        self.score: int | None = None

    def give(self, k: int, role: str) -> None:
        del self.left[k]
        if role in self.names:
            self.names[role].append(k)
        elif role == "detail":
            self.details.append(k)
        elif role in self.roles:
            first, second = self._shown(self.roles[role]), self._shown(k)
            message = f"{first} and {second} could both be the {role}"
            self._refuse(k, f"{message}: choose with --columns {role}=HEADING", "ignore")
        elif role != "ignore":
            self.roles[role] = k

    def by_usual_names(self) -> None:
        chosen = {*self.roles, *(role for role, columns in self.names.items() if columns)}
        usual = {k: self._usual_role(k) for k in self.left}
        # Of "Priority: high" and "Value: 900", the one with numbers is the score.
        for k in sorted(usual, key=lambda k: not self._suits(k, usual[k] or "")):
            role = usual[k]
            if role in chosen and role not in self.names:
                warn(f"{self._shown(k)} was passed over, because --columns names another {role}")
                self.give(k, "ignore")
            elif role in chosen:
                self.give(k, "detail")
            elif role and (self._suits(k, role) or role not in (*self.roles, *SCHEDULE)):
                self.give(k, role)

    def _usual_role(self, k: int) -> str | None:
        """Some headings have two meanings, between which the cells decide."""
        role, cells = usual_role(self.headings[k]), self.cells[k]
        if not cell.filled(cells):
            return None if role in SCHEDULE else role
        if role == "hours" and not cell.mostly(cells, is_range) and self._suits(k, "service"):
            return None if "service" in likely_roles(self.headings[k]) else role
        if (
            role == "opens"
            and cell.mostly(cells, is_range)
            and any("-" in c or "–" in c for c in cells)
        ):
            return "hours"
        return None if role == "label" and cell.mostly(cells, cell.split_position) else role

    def by_likely_names(self) -> None:
        offers: dict[str, list[int]] = {}
        for k in self.left:
            free = [role for role in likely_roles(self.headings[k]) if role not in self.roles]
            free += ["position"] * (usual_role(self.headings[k]) == "label")
            suited = (
                role for role in free if cell.filled(self.cells[k]) and self._suits(k, role, True)
            )
            if role := next(suited, None):
                offers.setdefault(role, []).append(k)
        if len({"opens", "closes"} & {*offers, *self.roles}) == 1:  # alone, it may be a booking
            offers = {role: ks for role, ks in offers.items() if role not in ("opens", "closes")}
        if self.roles.keys() & {*PLANE, *GLOBE}:
            offers.pop("position", None)
        for role, (k, *rivals) in offers.items():
            if role == "label" and set(map(self.headings.__getitem__, self.names[role])) - {
                "City",
                "city",
            }:
                continue
            if role == "label":
                self.give(k, role)
                self.names[role].reverse()
            elif not rivals:
                self.give(k, role)
                meaning = (
                    "latitude and longitude" if role == "position" else _MEANINGS.get(role, role)
                )
                warn(f"{self._shown(k)} was taken for the {meaning}; --columns says otherwise")

    def _suits(self, k: int, role: str, strictly: bool = False) -> bool:
        cells = self.cells[k]
        if role in TIMES:
            test = has_clock_time if strictly else is_time
            return cell.mostly(cells, is_range if strictly and role == "hours" else test)
        if role == "required":
            return cell.mostly(cells, cell.is_yes_or_no)
        if role == "allowed":
            fleet = self.context.vehicles
            if strictly:
                return fleet is not None and cell.mostly(cells, lambda c: names_vehicles(c, fleet))
            return not cell.mostly(
                cells, lambda c: c.isalpha() and cell.is_yes_or_no(c) and c not in (fleet or ())
            )
        if role == "position":
            return cell.mostly(cells, cell.split_position)
        if role == "service":
            return cell.mostly(
                cells, lambda c: cell.is_quantity(c) or (has_clock_time(c) and not is_range(c))
            )
        if role == "label":
            return not (strictly and cell.mostly(cells, looks_numeric))
        return role in ("id", "detail") or cell.mostly(cells, cell.is_quantity)

    def choose_the_label(self) -> None:
        """A name, failing that an identifier. The others travel on as details."""
        for k in list(self.left):
            if _is_a_row_index(self.headings[k], self.cells[k]) and k == 0:
                self.give(k, "ignore")
            elif is_identifier(self.headings[k]) and cell.filled(self.cells[k]):
                self.give(k, "id")
        labels = sorted(
            self.names["label"], key=lambda k: folded(self.headings[k]) not in _BEST_LABELS
        )
        candidates = [*labels, *self.names["id"]]
        if not candidates and (self.context.has_matrix or self.context.vehicles is not None):
            worded = (k for k in self.left if not cell.mostly(self.cells[k], cell.is_quantity))
            candidates = [k for k in worded if len(set(self.cells[k])) == len(self.cells[k])][:1]
            self.left = {k: None for k in self.left if k not in candidates}
        if candidates:
            self.roles["label"] = candidates[0]
        self.details += candidates[1:]

    def sort_out_the_rest(self) -> None:
        unused = []
        for k in self.left:
            if not cell.filled(self.cells[k]):
                continue
            if is_address(self.headings[k]) or not self._refuse_if_it_matters(k):
                self.details.append(k)
                unused += [] if is_address(self.headings[k]) else [self._shown(k)]
        if unused:
            warn(f"only copied to the itinerary, with no part in the plan: {some(unused, 12)}")

    def _refuse_if_it_matters(self, k: int) -> bool:
        cells, subject, heading = self.cells[k], self._shown(k), self.headings[k]
        named = other_problem(heading) or _MEANINGS.get(usual_role(heading) or "")
        role = "ignore"
        is_a_duration = "service" in (usual_role(heading), *likely_roles(heading))
        if named == "capacities":
            message = f"{subject} gives capacities, which are not supported"
        elif cell.mostly(cells, has_clock_time):
            message = (
                f"{subject} gives times of day, as for time windows. Its role may be "
                f"{some(TIMES[:2] + TIMES[4:], 6).replace(' and ', ' or ')}"
            )
            ranges = cell.mostly(cells, lambda c: is_range(c) and c[0].isdigit())
            role = "hours" if ranges and "hours" not in self.roles else role
        elif named and not (is_a_duration and cell.mostly(cells, cell.is_quantity)):
            message = f"{subject} seems to give {named}, but not in a form that we know"
        elif cell.mostly(cells, cell.is_quantity):
            message = f"{subject} holds numbers whose meaning we do not know"
            wanted = "score" not in self.roles and not self.context.has_score
            role = "score" if wanted and "service" not in likely_roles(heading) else role
        else:
            return False
        name = self._name(k)
        advice = f"give it a role with --columns ROLE={name}, or leave it out with"
        advice = "solve without it with" if named == "capacities" else advice
        self._refuse(k, f"{message}: {advice} --columns ignore={name}", role)
        self.roles.update({role: k} if role != "ignore" else {})
        return True

    def check_that_none_is_missing(self) -> None:
        used = [pair for pair in (PLANE, GLOBE) if self.roles.keys() & pair]
        among = f" among {', '.join(map(excerpt, self.headings[:30]))}" * any(self.headings)
        if len(used) + ("position" in self.roles) > 1:
            self.problems.append(
                "there are both x or y and latitude or longitude: "
                "leave one pair out with --columns ignore=HEADING,ignore=HEADING"
            )
            spare = PLANE if "position" not in self.roles else ("position",)
            self.remedies += [
                f"ignore={self._name(self.roles[r])}" for r in spare if r in self.roles
            ]
        if "score" not in self.roles and not self.context.has_score:
            self.problems.append(
                f"there is no score column{among}: name one with --columns score=HEADING, "
                "or let every place count the same with --score 1"
            )
            self.score = 1
        elif any(remedy.startswith("score=") for remedy in self.remedies):
            self.problems.append(
                f"there is no score column{among}: --columns score=HEADING names one"
            )
        placed = self.context.has_matrix or "position" in self.roles
        missing = [
            role
            for role in (used[-1] if used else () if placed else PLANE)
            if role not in self.roles
        ]
        if missing:
            other = (
                "" if used else ", or give travel times with --matrix; addresses are not looked up"
            )
            message = (
                f"there is no {missing[0]} column{among}: name one with --columns "
                f"{missing[0]}=HEADING{other}"
            )
            if not self.problems:
                raise InputError(message)
            self.problems.append(message)

    def _refuse(self, k: int, message: str, role: str) -> None:
        self.problems.append(message)
        self.remedies.append(f"{role}={self._name(k)}")

    def _shown(self, k: int) -> str:
        heading = self.headings[k]
        return (
            f"the column {excerpt(heading)}"
            if heading
            else f"column {k + 1}, which has no heading,"
        )

    def _name(self, k: int) -> str:
        """How ``--columns`` names a column."""
        heading = self.headings[k]
        awkward = not heading.isprintable() or set(heading) & set("=,!") or len(heading) > 60
        repeated = list(map(folded, self.headings)).count(folded(heading)) > 1
        return f"#{k + 1}" if awkward or repeated or not heading else heading


def _is_a_row_index(heading: str, cells: Sequence[str]) -> bool:
    """Whether a column is the index that R and pandas write, which has gaps after a filter."""
    numbers = [int(text) for text in cells if text.isdecimal() and len(text) < 9]
    rising = numbers == sorted(set(numbers)) and len(numbers) == len(cell.filled(cells))
    return heading in ("", "Unnamed: 0") and rising and (heading != "" or numbers[:1] in ([0], [1]))
