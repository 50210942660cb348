"""Numbers as files spell them: exactly as written, with a decimal point or a decimal comma."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal

from top_ref.files import excerpt
from top_ref.formats.refusals import LONGEST_NUMBER, Refusal
from top_ref.model.errors import InputError
from top_ref.model.instance import LARGEST_NUMBER, Number

_PLAIN = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]{1,4})?")
_NUMERIC = re.compile(r"[+\-−]?[.,]?[0-9][0-9.,'’ \u00a0\u202f]*(?:[eE][+-]?[0-9]+)?")
_EITHER_WAY = re.compile(r"[+\-−]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = re.compile(
    r"[+-]?[1-9][0-9]{0,2}(?P<group>[.,'’ \u00a0\u202f])[0-9]{3}(?:(?P=group)[0-9]{3})*"
    r"(?:(?!(?P=group))[.,][0-9]+)?"
)
_FLOAT_DIGITS = 15
FULL_WIDTH = re.compile("[０-９]")
TO_ASCII = {code: code - 0xFEE0 for code in range(ord("！"), ord("～") + 1)}
_ONES = str.maketrans("23456789", "11111111")
_NOT_DIGITS = str.maketrans("", "", "0123456789.+- \n")


class TypedNumber(str):
    """A cell that a workbook or a data frame holds as a number: its point is a decimal point."""


def parse_number(text: str, what: str = "a number", *, signed: bool = False) -> Number:
    """A number with a decimal point. It is a ``Decimal`` wherever a float might change it."""
    if len(text) > LONGEST_NUMBER:
        raise InputError(f"{what} has {len(text):,} characters: the limit is {LONGEST_NUMBER}")
    if not _PLAIN.fullmatch(text):
        fault = f"must be a finite number, not {excerpt(text)}" if text else "is missing"
        raise InputError(f"{what} {fault}")
    value = float(text)
    lowest = -LARGEST_NUMBER if signed else 0
    if not lowest <= value <= LARGEST_NUMBER:
        raise InputError(f"{what} must be from {lowest:g} to {LARGEST_NUMBER:g}, not {text[:40]}")
    return Decimal(text) if _may_lose_digits(text, value) else value


def _may_lose_digits(text: str, value: float) -> bool:
    return (len(text) > _FLOAT_DIGITS or "e" in text or "E" in text) and repr(value) != text


def parse_whole(text: str, what: str, *, signed: bool = False) -> int:
    """A whole number, which may be written as 2 or as 2.0."""
    value = parse_number(text, what, signed=signed)
    if value != int(value):
        raise InputError(f"{what} must be a whole number, not {text[:40]}")
    return int(value)


def looks_numeric(text: str) -> bool:
    """Whether a cell is a number in any of the spellings, or tries to be."""
    return _NUMERIC.fullmatch(text) is not None


def narrow(cell: str) -> str:
    """Respell a number, a time or a date that has full-width digits. A name keeps its own."""
    is_wide = FULL_WIDTH.search(cell) and re.fullmatch(r"[\W\d]+[a-z]*", cell[:1000])
    return cell.translate(TO_ASCII) if is_wide else cell


class NumberStyle:
    """One file's decimal mark, which settles whether 1,234 is about one or about a thousand.

    A cell such as 4,5 or 1,234.5 shows the mark. If no cell does, or cells disagree, then
    ``usual`` is taken where it fits, and any other such number is refused.
    """

    def __init__(self, cells: Iterable[str], given: str | None, usual: str | None = ".") -> None:
        marks = {given} if given else _marks_shown(cells)
        self._given = given
        self._mark = next(iter(marks)) if len(marks) == 1 else None
        self._usual = None if marks else usual

    def with_more(self, cells: Sequence[str]) -> "NumberStyle":
        """The style of a column: its own if its cells show one, and otherwise the file's."""
        return NumberStyle(cells, self._given) if _marks_shown(cells) else self

    def number(self, text: str, what: str, *, signed: bool = False) -> Number:
        """Read one cell."""
        return parse_number(self.plain(text, what), what, signed=signed)

    def floats(self, cells: Sequence[str], *, signed: bool = False) -> list[float] | None:
        """Read many ordinary cells at once. ``None`` means that one needs ``number``'s care."""
        joined = "\n".join(cells)
        if self._mark == "," and "," in joined and "." not in joined:
            joined = joined.replace(",", ".")
            cells = joined.split("\n") if joined.count("\n") < len(cells) else [""]
        elif "." in joined and (self._mark or self._usual) != ".":
            return None
        if joined.translate(_NOT_DIGITS).strip("eE") or ("-" in joined and not signed):
            return None
        try:
            numbers = list(map(float, cells))
        except ValueError:
            return None
        return numbers if sum(map(abs, numbers) if signed else numbers) < LARGEST_NUMBER else None

    def numbers(self, cells: Sequence[str], *, signed: bool = False) -> list[float] | None:
        """As ``floats``, but only if no cell has digits that its float would lose."""
        numbers = self.floats(cells, signed=signed)
        is_short = max(map(len, cells), default=0) <= _FLOAT_DIGITS
        if not numbers or (is_short and "e" not in "".join(cells).lower()):
            return numbers
        pairs = zip(cells, numbers, strict=True)
        return None if any(_may_lose_digits(cell, n) for cell, n in pairs) else numbers

    def check_thousands(self, cells: Sequence[str], what: str, *, money: bool = False) -> None:
        """Beside 950, or as an amount of money, 1.200 may well be 1200, whatever else is shown."""
        marked = (cell for cell in cells if cell[-4:-3] == "." and type(cell) is str)
        doubtful = [cell for cell in marked if _EITHER_WAY.fullmatch(cell)]
        if self._given or self._mark == "," or not doubtful or any(map(_mark_shown, cells)):
            return
        if money or any(len(cell) == 3 and cell.isdecimal() for cell in cells):
            raise _either_way(doubtful[0], what)

    def plain(self, text: str, what: str) -> str:
        """Respell a cell with a decimal point and no thousands separators."""
        plain = isinstance(text, TypedNumber) or (self._mark == "." and _PLAIN.fullmatch(text))
        if plain or not looks_numeric(text):
            return text
        text = text.replace("−", "-")
        mark = self._given or _mark_shown(text) or self._mark
        if mark is None and _EITHER_WAY.fullmatch(text):
            mark = text[-4]
            if mark != self._usual:
                raise _either_way(text, what)
        grouped = _GROUPED.fullmatch(text)
        if grouped and grouped["group"] != mark:
            text = text.replace(grouped["group"], "")
        if self._given and ("." if mark == "," else ",") in text:
            raise InputError(f"{what}, {text[:40]}, does not have the mark that --decimal names")
        respelt = text.replace(",", ".")
        return respelt if _PLAIN.fullmatch(respelt) else text


def _either_way(text: str, what: str) -> Refusal:
    return Refusal(
        f"{what}, {text}, could be {text.replace(',', '.')} or {text.replace(text[-4], '')}: say "
        "which mark is the decimal one with --decimal point or --decimal comma",
        decimal="MARK",
    )


def _marks_shown(cells: Iterable[str]) -> set[str]:
    """Every digit but 0 proves the same, so only a few spellings need a look."""
    typed_in = "\n".join([cell for cell in cells if type(cell) is str and "\n" not in cell])
    spellings = set(typed_in.translate(_ONES).split("\n"))
    return {mark for spelling in spellings if (mark := _mark_shown(spelling))}


def _mark_shown(cell: str) -> str | None:
    """The decimal mark that a cell's spelling proves, if it proves one."""
    point, comma = cell.rfind("."), cell.rfind(",")
    if point == comma or _EITHER_WAY.fullmatch(cell) or not looks_numeric(cell):
        return None
    last, other = (".", ",") if point > comma else (",", ".")
    return other if cell.count(last) > 1 else last


PLAIN = NumberStyle((), None)
"""The style of numbers that have no file around them, as in a flag."""
