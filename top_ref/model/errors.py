"""The errors that a user can cause, and the helpers that word them."""

import difflib
import importlib
from collections.abc import Iterable, Mapping
from types import ModuleType

from top_ref.model.solution import Solution


class TopRefError(Exception):
    """A failure with a message for the user. The command line prints it and exits with 2."""


class InputError(TopRefError, ValueError):
    """A file, argument or parameter that cannot be used."""


class InfeasibleError(TopRefError):
    """No plan was found that makes every required visit. The command line exits with 1.

    ``solution`` is the best partial plan, ``reasons`` says for each required point that it lacks
    why that does not fit, and ``proved`` whether it is certain that no plan makes them all.
    """

    def __init__(
        self, message: str, solution: Solution, reasons: Mapping[int, str], proved: bool
    ) -> None:
        super().__init__(message, solution, reasons, proved)
        self.solution, self.reasons, self.proved = solution, dict(reasons), proved
        self.missing = tuple(reasons)

    def __str__(self) -> str:
        return str(self.args[0])


class InputWarning(UserWarning):
    """A file was read, but in a way that its author may not expect."""


class RunWarning(UserWarning):
    """A run ended early or had no time to search. Its answer is the best so far."""


def unknown_name(kind: str, name: str, valid: Iterable[str]) -> InputError:
    """Word the error for a misspelt name, offering the nearest valid ones."""
    names = list(valid)
    nearest = difflib.get_close_matches(name.lower(), names, n=3, cutoff=0.5)
    if nearest:
        return InputError(f"unknown {kind} {name!r}; did you mean {' or '.join(nearest)}?")
    choices = f"choose from {', '.join(names)}" if names else "there are none"
    return InputError(f"unknown {kind} {name!r}; {choices}")


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise TopRefError(
            f"this needs {module.partition('.')[0]}, from the '{extra}' extra: "
            f'run  pip install ".[{extra}]"  in the top_ref source folder'
        ) from error
