"""Batches of runs: planning them, running them on cores or a cluster, and keeping the results."""
