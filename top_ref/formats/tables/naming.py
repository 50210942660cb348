"""What ``--columns`` says, and what else is known before a table is read."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from top_ref.files import excerpt
from top_ref.formats.other_problems import refuse_other_problem
from top_ref.formats.tables.headings import SCHEDULE, USUAL_NAMES, usual_role
from top_ref.formats.values.names import folded
from top_ref.model.errors import InputError, unknown_name

_IGNORE = ("", "-", "_", "ignore", "skip")


@dataclass
class Naming:
    """A role for each column in order, or roles for some headings. ``#3`` is the third column."""

    in_order: list[str] = field(default_factory=list)
    by_heading: dict[str, str] = field(default_factory=dict)

    @classmethod
    def parse(cls, text: str | None) -> "Naming":
        """Read ``label,lon,lat,score``, or ``score=Stars,ignore=Zip``; a pair may be reversed."""
        naming = cls()
        for item in _items(text):
            left, equals, right = item.partition("=")
            if not equals:
                naming.in_order.append(_role(left))
            elif _claim_to_be_the_role(right) > _claim_to_be_the_role(left):
                naming.by_heading[folded(left)] = _role(right)
            else:
                naming.by_heading[folded(right)] = _role(left)
        if naming.in_order and set(naming.by_heading.values()) - {"ignore"}:
            raise InputError("--columns takes a role for every column, or ROLE=HEADING; not both")
        return naming

    def given(self, heading: str, column: int) -> str | None:
        """The role that a column was given."""
        return self.by_heading.get(f"#{column + 1}") or self.by_heading.get(folded(heading))

    def check_against(self, headings: Sequence[str], others: Sequence[str] = ()) -> None:
        """Refuse a name that is not among a table's headings, or the ``others`` of its fleet."""
        positions = (f"#{column + 1}" for column in range(len(headings)))
        known = {*map(folded, headings), *map(folded, others), *positions}
        for heading in self.by_heading:
            if heading not in known:
                found = ", ".join(map(excerpt, [*headings, *others][:30]))
                raise InputError(
                    f"--columns names {excerpt(heading)}, but the headings are {found}"
                )


@dataclass(frozen=True)
class Context:
    """What the options and the other files tell about a table of places."""

    naming: Naming
    has_matrix: bool = False
    has_score: bool = False
    """Whether ``--score`` stands in for a column."""
    vehicles: Sequence[str] | None = None
    """The fleet's names."""
    fleet_headings: Sequence[str] = ()


def _items(text: str | None) -> list[str]:
    """After ``ROLE=``, a comma belongs to the heading unless another ``=`` follows."""
    items: list[str] = []
    for piece in [] if text is None else text.split(","):
        if items and "=" in items[-1] and "=" not in piece:
            items[-1] += f",{piece}"
        else:
            items.append(piece)
    return items


def _claim_to_be_the_role(word: str) -> int:
    """In ``hours=service`` and in ``Stars=score``, the role is on the right."""
    name = folded(word)
    if name in USUAL_NAMES and name not in (*SCHEDULE, "position", "detail"):
        return 3
    if name in _IGNORE or usual_role(word) not in (None, *SCHEDULE):
        return 2 - (name in ("", "-", "_"))
    return 2 if name in USUAL_NAMES else int(usual_role(word) is not None)


def _role(word: str) -> str:
    name = folded(word)
    role = "ignore" if name in _IGNORE else name if name in USUAL_NAMES else usual_role(word)
    if role is None:
        refuse_other_problem(word, f"--columns {word}")
        raise unknown_name("role in --columns", word, USUAL_NAMES)
    return role
