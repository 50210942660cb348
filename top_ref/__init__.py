"""The reference implementation of the Team Orienteering Problem.

The names in ``__all__`` are the public API, together with those that docs/api.md lists.
"""

from top_ref.checker import Verdict, Violation, verify
from top_ref.formats import read
from top_ref.model.errors import InfeasibleError, InputError, RunWarning, TopRefError
from top_ref.model.instance import Instance
from top_ref.model.solution import Solution
from top_ref.plans.itinerary import itinerary
from top_ref.solving import solve
from top_ref.version import __version__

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
]
