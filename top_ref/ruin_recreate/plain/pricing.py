"""The budget as a price on length: an augmented Lagrangian relaxation."""

LEAST_SHARE = 0.2
"""However short a route is, length keeps this share of its price, so that shortening pays."""


class Price:
    """What a route's length costs, in score.

    At the budget, one more unit of length costs ``multiplier``. For each per cent over or under
    the budget it costs ``stiffness`` per cent more or less, which holds a route near the budget.
    """

    __slots__ = ("budget", "multiplier", "stiffness")

    def __init__(self, budget: float, multiplier: float, stiffness: float) -> None:
        self.budget, self.multiplier, self.stiffness = budget, multiplier, stiffness

    def marginal(self, length: float) -> float:
        """The cost of one more unit on a route of this length: the slope of ``penalty``."""
        return self.multiplier * max(LEAST_SHARE, 1 + self.stiffness * (length / self.budget - 1))

    def penalty(self, length: float) -> float:
        """The cost of a route of this length, less that of a route exactly on the budget."""
        excess = length / self.budget - 1
        curved = max(excess, (LEAST_SHARE - 1) / self.stiffness)
        share = excess + self.stiffness * curved * (excess - curved / 2)
        return self.multiplier * self.budget * share

    def adjust(self, length: float, gain: float, most: float) -> None:
        """Raise the multiplier if a route is over the budget, and lower it if under.

        It changes by ``gain`` times the relative excess, but by at most the share ``most``.
        """
        self.multiplier *= 1 + max(-most, min(most, gain * (length / self.budget - 1)))
