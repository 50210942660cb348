"""The checker. It shares no length or feasibility code with any solver."""

from top_ref.checker.verdict import Verdict, Violation, verify

__all__ = ["Verdict", "Violation", "verify"]
