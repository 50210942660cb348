"""Show a plan to the person who will drive it."""
