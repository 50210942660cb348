"""Our property tests draw their instances from the public strategies."""

from top_ref.testing import KINDS, instances, schedules

__all__ = ["KINDS", "instances", "schedules"]
