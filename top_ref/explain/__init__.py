"""Find where an unvisited point could join a plan."""
