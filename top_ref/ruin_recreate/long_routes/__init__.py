"""Two specialists for long routes without windows, both of which penalise the budget."""
