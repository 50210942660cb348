"""Recognise, by name, data that would change the answer and that a reader cannot take."""

import re

from top_ref.model.errors import InputError

_WORDS = {
    "time windows": (
        r"(time ?)?windows?|tw|optw|toptw|open(s|ing)?|clos(e|es|ing)|ready|due|earliest|latest"
        r"|early|late|deadline|(start|end|release) times?|opening hours"
    ),
    "capacities": r"capacity|capacities|cap|demands?|load|cvrp|quantity",
    "required visits": r"mandatory|required|compulsory|must",
}
_WHERE = {
    "time windows": "which are read from the key 'windows' in JSON, or from a table's columns "
    "such as opens and closes",
    "capacities": "which the Team Orienteering Problem does not have",
    "required visits": "which are read from the key 'required' in JSON, or from a table's column "
    "of that name",
}


def other_problem(name: str) -> str | None:
    """What a column, key or section of this name holds, if that is more than scores and places."""
    words = re.sub(r"[\W_]+", " ", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200])).lower()
    for what, pattern in _WORDS.items():
        if re.search(rf"\b({pattern})\b", words):
            return what
    return None


def refuse_other_problem(name: str, subject: str, remedy: str = "") -> None:
    """Raise if the name is that of time windows, capacities or required visits."""
    if what := other_problem(name):
        raise not_our_problem(subject, what, remedy)


def not_our_problem(subject: str, what: str, remedy: str = "") -> InputError:
    """Word the refusal."""
    return InputError(f"{subject} gives {what}, {_WHERE[what]}{remedy}")
