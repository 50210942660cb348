"""The reference implementation of the Team Orienteering Problem.

The names in ``__all__`` are the public API, together with those that docs/api.md lists. Each is
imported on first use, so that a command loads only what it needs and Ctrl-C ends it quietly.
"""

from importlib import import_module
from importlib.util import find_spec

from top_ref.version import __version__

TYPE_CHECKING = False  # type checkers take this for true, and it spares importing ``typing``
if TYPE_CHECKING:
    from top_ref.certifying import verify_certificate
    from top_ref.checker import Verdict, Violation, verify
    from top_ref.formats import itinerary, read
    from top_ref.model.errors import InfeasibleError, InputError, RunWarning, TopRefError
    from top_ref.model.instance import Instance
    from top_ref.model.solution import Solution
    from top_ref.solving import solve

__all__ = [
    "InfeasibleError",
    "InputError",
    "Instance",
    "RunWarning",
    "Solution",
    "TopRefError",
    "Verdict",
    "Violation",
    "__version__",
    "itinerary",
    "read",
    "solve",
    "verify",
    "verify_certificate",
]

_HOMES = {
    **dict.fromkeys(["Verdict", "Violation", "verify"], "checker"),
    **dict.fromkeys(["read", "itinerary"], "formats"),
    **dict.fromkeys(["InfeasibleError", "InputError", "RunWarning", "TopRefError"], "model.errors"),
    "Instance": "model.instance",
    "Solution": "model.solution",
    "solve": "solving",
    "verify_certificate": "certifying",
}


def __getattr__(name: str) -> object:
    if name in _HOMES:
        return getattr(import_module(f"top_ref.{_HOMES[name]}"), name)
    if name.isidentifier() and find_spec(f"top_ref.{name}"):
        return import_module(f"top_ref.{name}")
    raise AttributeError(f"module 'top_ref' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
