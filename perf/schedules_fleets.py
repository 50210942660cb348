"""Moved to top_ref.datasets.random_schedules. This goes once nothing imports it."""

from top_ref.datasets.random_schedules import STYLES, generate_fleet

__all__ = ["STYLES", "generate_fleet"]
