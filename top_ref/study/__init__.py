"""Holds ``top_ref.study.datasets.load``, a second public name of ``top_ref.datasets.load``."""
