"""Report all of a file's problems at once, with the flags that settle those which flags can."""

import warnings
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from top_ref.formats.options import Options
from top_ref.model.errors import InputError, InputWarning

Result = TypeVar("Result")

MOST_SHOWN = 20
"""How many problems fit on a screen."""

_MOST_ATTEMPTS = 12
"""More than there are kinds of remedy."""


class Problem(InputError):
    """One or more problems, a line each, and the reading options that are proposed for them.

    ``settled`` says whether those options are enough, so that the file itself need not change.
    """

    def __init__(self, message: str, /, **remedy: Any) -> None:
        super().__init__(message)
        self.remedy = remedy
        self.settled = bool(remedy)


def read_or_report(attempt: Callable[[Options], Result], options: Options) -> Result:
    """Read a file. After a problem, go on as if its remedy had been given, to find the others.

    The result of such a trial is never returned: a remedy is a proposal for the user to check.
    """
    try:
        return attempt(options)
    except InputError as first:
        error: InputError | None = first
    problems, flags = list[str](), Options()
    for _ in range(_MOST_ATTEMPTS):
        if error is None:
            break
        lines = [line for line in str(error).split("\n") if line not in problems]
        problems += lines
        if not (lines and isinstance(error, Problem) and error.remedy):
            break
        flags, options = flags.followed_by(error.remedy), options.followed_by(error.remedy)
        error = _trial(attempt, options)
    remedy = {name: value for name, value in vars(flags).items() if value is not None}
    report = Problem(_listed(problems), **remedy)
    report.settled = error is None
    raise report


def _trial(attempt: Callable[[Options], object], options: Options) -> InputError | None:
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        try:
            attempt(options)
        except InputError as error:
            return error
    return None


def _listed(problems: Sequence[str]) -> str:
    if len(problems) == 1:
        return problems[0]
    lines = [f"  - {problem}" for problem in problems[:MOST_SHOWN]]
    if len(problems) > MOST_SHOWN:
        lines.append(f"  and {len(problems) - MOST_SHOWN:,} more")
    return "\n".join([f"{len(problems):,} problems:", *lines])


def some(items: Sequence[object], most: int = 5) -> str:
    """The first few items for a message, and a count of the rest."""
    shown = [str(item) for item in items[:most]]
    if len(items) > most:
        shown.append(f"{len(items) - most:,} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
