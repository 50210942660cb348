"""The readers of the benchmarks' formats."""
