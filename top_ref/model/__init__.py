"""The problem, and what every algorithm shares. Imports nothing else of the package."""
