"""The main loop of the genetic algorithm for one long route.

The crossover follows Nagata and Kobayashi (2013), who solve the travelling salesman problem with
it. To make it serve for orienteering, the budget is priced: a tour's value is its score less a
penalty on its length, and the price is steered so that the mean tour is on the budget.
"""

from math import fsum
from statistics import median

from top_ref.ruin_recreate.layout import Layout
from top_ref.ruin_recreate.long_routes.assembly import EaxTour, crossover
from top_ref.ruin_recreate.long_routes.founders import BARGAIN, add_points, founder
from top_ref.ruin_recreate.long_routes.penalised import LengthPenalty
from top_ref.ruin_recreate.moves.repair import repair_and_fill
from top_ref.ruin_recreate.routes import LinkedRoutes
from top_ref.ruin_recreate.search import Routes, Search

FIRST_SIZE, GROWTH, MOST_NODES_KEPT = 16, 2, 1_500_000
"""The population's size times the number of points stays below this, which is about 50 MB."""

STIFFNESS, PRICE_GAIN, LARGEST_PRICE_CHANGE = 4.0, 2.0, 0.1

QUIET_SHARE, QUIET_GENERATIONS, MOST_GENERATIONS = 0.1, 2, 100
"""A population has converged when at most this share of it changes, so many times in a row."""

DONOR_SHARE = 0.15
"""In each generation the champion is crossed with this share of the population."""


class EdgeAssembly:
    """Breeds one population a round, each larger than the last."""

    def __init__(self, data: Layout, search: Search) -> None:
        self.data, self.search, self.size = data, search, FIRST_SIZE
        self.stock: list[EaxTour] = []
        """Every founder so far. A round starts with them all, and so makes only half of its own."""
        self.price = LengthPenalty(data.budgets[0], 0.0, STIFFNESS)

    def run_round(self) -> Routes:
        """Breed new tours until they converge, and return the best route, near the budget.

        The champion starts as the best route so far. It takes edges from the population and gives
        none, so the answer improves throughout the round while the population stays diverse.
        """
        data, [best] = self.data, self.search.best.routes
        prices = [self._add_founder(best) for _ in range(self.size - len(self.stock))]
        self.price.multiplier = self.price.multiplier or median(prices) or 1 / self.price.budget
        tours, champion = self.stock[:], EaxTour(data, [data.starts[0], *best, data.ends[0]])
        quiet = 0
        for _ in range(MOST_GENERATIONS):
            changed = self._next_generation(tours)
            champion = self._improved(champion, tours)
            mean_length = fsum(tour.length for tour in tours) / len(tours)
            self.price.adjust(mean_length, PRICE_GAIN, LARGEST_PRICE_CHANGE)
            quiet = quiet + 1 if changed <= QUIET_SHARE * len(tours) else 0
            if quiet == QUIET_GENERATIONS:
                break
        self.size = max(self.size, min(GROWTH * self.size, MOST_NODES_KEPT // data.customers))
        return [champion.nodes[1:-1]]

    def _add_founder(self, best: list[int]) -> float:
        data, (visits, price) = self.data, founder(self.data, self.search, best)
        self.stock.append(EaxTour(data, [data.starts[0], *visits, data.ends[0]]))
        if data.quality([visits]).rank() < self.search.best.quality.rank():
            repair_and_fill(self.search, LinkedRoutes(data, [visits]))
        return price

    def _next_generation(self, tours: list[EaxTour]) -> int:
        """In a random ring, replace each tour by its child with the next. Count the changes."""
        self.search.stream.shuffle(tours)
        changed = 0
        for i, mother in enumerate(tours):
            tours[i] = self._cross(mother, tours[(i + 1) % len(tours)])
            changed += tours[i] is not mother
        return changed

    def _improved(self, champion: EaxTour, tours: list[EaxTour]) -> EaxTour:
        """Cross the champion with some tours and with the best, and offer it if it changed."""
        child, leader = champion, max(tours, key=self._value)
        for father in [*tours[: int(DONOR_SHARE * len(tours))], leader]:
            child = self._cross(child, father)
        child = max(child, self._cross(leader, child), key=self._value)
        if child is not champion:
            solution = LinkedRoutes(self.data, [child.nodes[1:-1]])
            if child.length < self.price.budget:
                add_points(self.search, solution, BARGAIN * self.price.marginal(child.length))
            repair_and_fill(self.search, solution)
        return child

    def _cross(self, mother: EaxTour, father: EaxTour) -> EaxTour:
        return crossover(self.data, self.search, self.price, mother, father)

    def _value(self, tour: EaxTour) -> float:
        return tour.score - self.price.cost(tour.length)
