"""Find the point that a user names: by its label, an identifier or its row."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from top_ref.files import excerpt
from top_ref.model.errors import InputError


def folded(label: str) -> str:
    """A label without the differences that a reader does not see or mean: case, accents' coding."""
    return " ".join(unicodedata.normalize("NFKC", label).casefold().split())


def find_point(
    name: int | str, what: str, size: int, labels: Sequence[str], others: Iterable[Sequence[str]]
) -> int:
    """The point with a label or a row number. The prefixes ``label:`` and ``row:`` say which.

    A name that is neither may stand in one of the ``others``, as an account's number does.
    """
    text = name if isinstance(name, str) else f"row:{name}"
    kind, _, rest = text.partition(":")
    kind, text = (kind, rest) if kind in ("label", "row") else ("", text)
    matches = [] if kind == "row" else labelled(text, labels)
    row = int(text) if kind != "label" and re.fullmatch(r"-1|[0-9]{1,18}", text) else size
    if row < size and matches in ([], [row % size]):
        return row % size
    if row < size and len(matches) == 1:
        raise InputError(
            f"{what} {text} could be row {row}, counting from 0, or the label of row "
            f"{matches[0]}: give {what} row:{text} or {what} label:{text}"
        )
    for column in () if kind == "row" else others:
        matches = matches or labelled(text, column)
    if len(matches) > 1:
        rows = ", ".join(map(str, matches[:10]))
        raise InputError(f"{what} {excerpt(text)} is the label of rows {rows}: give {what} row:N")
    if matches:
        return matches[0]
    if kind == "row" or not labels:
        raise InputError(f"{what} must be a row from 0 to {size - 1}, not {excerpt(text)}")
    raise InputError(f"{what}: no point has the label {excerpt(text)}{did_you_mean(text, labels)}")


def labelled(text: str, labels: Sequence[str]) -> list[int]:
    """The points with exactly this label or, failing that, with one that looks the same."""
    exact = [point for point, label in enumerate(labels) if label == text]
    wanted = folded(text)
    return exact or [point for point, label in enumerate(labels) if folded(label) == wanted]


def did_you_mean(text: str, labels: Sequence[str], cutoff: float = 0.5) -> str:
    """The end of a message that offers the nearest labels, or nothing."""
    import difflib

    nearest = difflib.get_close_matches(text[:200], labels[:2000], n=3, cutoff=cutoff)
    return f"; did you mean {' or '.join(map(excerpt, nearest))}?" if nearest else ""
