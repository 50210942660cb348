"""Ground truth: the exact solver, upper bounds and integer models."""
