"""A second public name of ``top_ref.datasets.load``."""

from top_ref.datasets import load

__all__ = ["load"]
