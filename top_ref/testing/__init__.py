"""Test a solver that is written in Python, in its own process. docs/testing.md is the manual."""

from top_ref.testing.checking import Report, SolverFailure, check_solver
from top_ref.testing.strategies import KINDS, instances, schedules

__all__ = ["KINDS", "Report", "SolverFailure", "check_solver", "instances", "schedules"]
