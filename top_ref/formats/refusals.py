"""Refuse a file: with all of its faults at once, and with the flags that could settle them.

What is beyond the limits on size is refused before the work of reading it is done.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from top_ref.model.errors import InputError
from top_ref.model.values import MOST_NUMBERED_VEHICLES

MOST_SHOWN = 20
"""How many faults fit on a screen."""

BREAKS = "breaks"
_CONSTRAINTS = {
    BREAKS: r"breaks?|lunch|pause|rest",
    "time windows": r"(time ?)?windows?|tw|open(s|ing)?|clos(e|ed|es|ing)|ready|due|earliest|latest"
    r"|deadline|release",
    "a limit": r"capacity|capacities|demands?|loads?|max|maximum|limits?",
    "required visits": r"mandatory|required|compulsory|must",
    "who may visit": r"skills?|allowed|only|require(s|ments?)|certif\w+|qualif\w+",
    "an order of visits": r"before|after|precedence|predecessors?|depends",
}

MOST_LINES = 2_100_000
MOST_POINTS = 1_000_000
MOST_MATRIX_POINTS = 4_000
MOST_VALUES = 24_000_000
"""In JSON or a workbook: the largest matrix, with room to spare for the rest."""
MOST_LISTS = 8_000_000
MOST_COLUMNS = 1_000
LONGEST_NUMBER = 500
LONGEST_ROW = 1_000_000
LONGEST_HEADER = 50
"""How many lines, blank ones aside, may stand above the first point."""
MOST_DAYS = 366


class Refusal(InputError):
    """A fault that flags can settle.

    A flag's value is given only where the file settles it. Otherwise it is a placeholder in
    capitals, which fails when pasted, and the message names the choices.
    """

    def __init__(self, message: str, /, **flags: str) -> None:
        super().__init__(message)
        self.flags = list(flags.items())


class Faults:
    """Collects faults while reading goes on. Leaving its ``with`` block raises them together."""

    def __init__(self) -> None:
        self._messages: list[str] = []
        self._flags: list[tuple[str, str]] = []

    def add(self, message: str, /, **flags: str) -> None:
        """Note a fault, and go on."""
        self.note(Refusal(message, **flags))

    def note(self, error: InputError, where: str = "") -> None:
        """Note an error. Of those that the same flag settles, the first is enough."""
        flags = error.flags if isinstance(error, Refusal) else []
        if not flags or any(flag not in self._flags for flag in flags):
            self._messages.append(f"{where}: {error}" if where else str(error))
            self._flags += flags

    @contextmanager
    def noting(self, where: str = "") -> Iterator[None]:
        """Note the error that ends the block, if any, and go on after it."""
        try:
            yield
        except InputError as error:
            self.note(error, where)

    def __bool__(self) -> bool:
        return bool(self._messages)

    def __enter__(self) -> "Faults":
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if isinstance(error, InputError):
            self.note(error)
        elif error is not None or not self:
            return
        messages = list(dict.fromkeys(self._messages))
        lines = [f"{len(messages):,} problems:", *(f"  - {m}" for m in messages[:MOST_SHOWN])]
        lines += [f"  and {len(messages) - MOST_SHOWN:,} more"] * (len(messages) > MOST_SHOWN)
        report = Refusal("\n".join(lines if len(messages) > 1 else messages))
        report.flags = self._flags
        raise report from None


def constraint_in(name: str) -> str | None:
    """The constraint that an unknown heading, setting or key seems to give, if any."""
    words = re.sub(r"[\W_]+", " ", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200])).lower()
    found = (what for what, signs in _CONSTRAINTS.items() if re.search(rf"\b({signs})\b", words))
    return next(found, None)


def not_read(subject: str, constraint: str) -> str:
    """Word the refusal of a constraint. An answer that ignored it would look right and be wrong."""
    if constraint in (BREAKS, "an order of visits"):
        return f"{subject} seems to give {constraint}, and that is not supported"
    return f"{subject} seems to give {constraint}, but not in a form that we read"


def which_unit(cause: str, what: str, *units: str) -> Refusal:
    """Word the refusal of bare numbers that could be in any of some units."""
    flags = " or ".join(f"--units {what}={unit}" for unit in units)
    return Refusal(f"{cause}: give {flags}", units=f"{what}=UNIT")


def check_point_count(count: int, *, matrix: bool = False) -> None:
    """Refuse a count of points, claimed or real, that is beyond the limit."""
    most = MOST_MATRIX_POINTS if matrix else MOST_POINTS
    if count > most:
        kind = " with a matrix" if matrix else ""
        raise InputError(f"{count:,} points are too many: the limit{kind} is {most:,}")


def check_line_count(text: str) -> None:
    """Refuse a file with far more lines than points are allowed, without splitting it."""
    if (lines := text.count("\n")) > MOST_LINES:
        raise InputError(f"{lines:,} lines are too many: the limit is {MOST_LINES:,}")


def check_row_count(text: str) -> None:
    """Refuse a text with a point on each line, if too many lines hold a digit and no comment."""
    check_line_count(text)
    if text.count("\n") > MOST_POINTS:
        rows = sum(1 for _ in re.finditer(r"(?m)^[^#\n0-9]*[0-9]", text))
        check_point_count(rows - LONGEST_HEADER)


def check_fleet_size(count: int) -> None:
    """Refuse more vehicles than can be kept apart."""
    if not 1 <= count <= MOST_NUMBERED_VEHICLES:
        raise InputError(f"a fleet must have from 1 to {MOST_NUMBERED_VEHICLES:,} vehicles")
