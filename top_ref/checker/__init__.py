"""The checker. It shares no length or feasibility code with any solver."""

from top_ref.checker.timetables import Visit
from top_ref.checker.verdict import Verdict, verify
from top_ref.checker.violations import Violation

__all__ = ["Verdict", "Violation", "Visit", "verify"]
