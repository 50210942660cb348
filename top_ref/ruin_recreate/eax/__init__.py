"""A genetic algorithm for one long route, by edge assembly crossover. Start at breeding.py."""
