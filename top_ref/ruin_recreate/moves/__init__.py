"""The changes that the search makes to a solution."""
