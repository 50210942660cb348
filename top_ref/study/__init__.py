"""Experiments: data sets, batch runs, statistics and reports."""
