"""The constructive heuristics of three papers."""
