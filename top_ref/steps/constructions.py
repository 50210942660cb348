"""The stories of the constructive algorithms: the candidates, and the choice among them."""

from collections.abc import Mapping, Sequence

from top_ref.construct import heuristics, permutation, priority
from top_ref.construct.events import Added, Built, Closed, Kept
from top_ref.construct.paths import AppendingPath, Path, incoming_legs
from top_ref.construct.ties import ranking
from top_ref.model.algorithm import Context
from top_ref.model.network import Route
from top_ref.model.trace import Event
from top_ref.model.wording import amount, counted, point_name
from top_ref.steps.story import Panel, Story, rounded

MOST_CHOICES, MOST_SOLUTIONS, MOST_ROUTES = 16, 1, 4
"""How many of each are told. A solution that is the best so far is always told."""

MOST_CANDIDATES = 5

Reason = tuple[str, Sequence[int]]
"""Why a point was chosen or a route closed, and the candidates to ring in the picture."""


class GrowingStory(Story):
    """What H1 to H5 and the priority rules share: routes that grow a point at a time."""

    built: list[Route]

    def tell_addition(self, event: Added, reason: Reason) -> None:
        route, (why, candidates) = self.built[event.route], reason
        takes = f"Route {event.route + 1} takes"
        heading = f"{takes} {point_name(self.network.instance, event.point)}: {self.route(route)}"
        panel = Panel(f"{takes} {event.point}", [list(each) for each in self.built], candidates)
        self.tell(f"{heading}, length {rounded(self.network.length(route))}.", [why], panel)

    def tell_closing(self, event: Closed, why: str) -> None:
        heading = f"Route {event.route + 1} closes with score {amount(event.score)}"
        self.tell(f"{heading}: {self.route(self.built[event.route])}.", [why])

    def ranked(self, words: str, keys: Mapping[int, float], order: Sequence[int]) -> Reason:
        """The first candidates of an order, each with its key."""
        first = order[:MOST_CANDIDATES]
        listed = ", ".join(f"{point} ({rounded(keys[point])})" for point in first)
        more = f" and {len(order) - len(first):,} more" if len(order) > len(first) else ""
        return f"{words}: {listed}{more}.", first


class HeuristicStory(GrowingStory):
    """H1 to H5."""

    def begin(self) -> None:
        self.unused = list(self.network.customers)
        self.built = []

    def hear(self, event: Event) -> None:
        network = self.network
        match event:
            case Added(number, point, position):
                if number == len(self.built):
                    self.built.append([network.start, network.end])
                route = self.built[number]
                reason = self.propose(route)[0] if self.wants("choice", MOST_CHOICES) else None
                route.insert(position, point)
                self.unused.remove(point)
                if reason:
                    self.tell_addition(event, reason)
            case Closed(number) if self.wants("choice", MOST_CHOICES):
                self.tell_closing(event, self.why_it_closes(self.built[number]))
            case Kept(kept) if kept:
                scores = (amount(network.score([route])) for route in self.built)
                numbers = self.listed((number + 1 for number in kept), ", ")
                details = [f"The routes score {self.listed(scores, ', ')}."]
                heading = f"Of {counted(len(self.built), 'route')}, the best are kept: {numbers}."
                self.tell(heading, details, Panel("All the routes", self.built))

    def propose(self, route: Route) -> tuple[Reason, int | None]:
        """Make the step's draws again. Give its reason and, for H1 to H3, its point."""
        network, offer, last = self.network, self.unused, route[-2]
        if len(route) == 2:
            offer = [u for u in offer if network.length([last, u, network.end]) <= network.limit]
        if self.name in ("h4", "h5"):
            return self.restricted_list(route, offer), None
        drawn = self.stream.below(2) == 0 if self.name == "h3" else len(route) == 2
        coin = f"The coin says {'random' if drawn else 'nearest'}. " * (self.name == "h3")
        if drawn or self.name == "h1":
            where = ", and so is its position" * (self.name == "h1")
            why = f"{coin}The point is drawn from {len(offer):,} unused{where}."
            return (why, list(offer)), self.stream.choice(offer)
        point, legs = heuristics.nearest(network, last, offer), network.legs[last]
        order = sorted(offer, key=lambda u: (u != point, legs[u]))
        return self.ranked(f"{coin}Nearest to {last}", dict(enumerate(legs)), order), point

    def restricted_list(self, route: Route, offer: list[int]) -> Reason:
        candidates, values = heuristics.greedy_values(self.network, route, offer)
        if self.name == "h4":
            count, rule = self.parameters.p, "of most greedy value"
        else:
            threshold = heuristics.draw_threshold(values, self.stream)
            count = sum(value >= threshold for value in values)
            rule = f"whose greedy value reaches {rounded(threshold)}"
        order = [candidates[index] for index in ranking(values, count)]
        words = f"Drawn from the {len(order):,} of {len(candidates):,} {rule}"
        return self.ranked(words, dict(zip(candidates, values, strict=True)), order)[0], order

    def why_it_closes(self, route: Route) -> str:
        if not self.unused:
            return "No point is left."
        if self.name in ("h4", "h5"):
            return "No unused point fits."
        point = self.propose(route)[1]
        position = 1 + self.stream.below(len(route) - 1) if self.name == "h1" else len(route) - 1
        assert point is not None
        length = self.network.length([*route[:position], point, *route[position:]])
        return f"The next point, {point}, would make it {amount(length)} long, over the budget."


class RuleStory(GrowingStory):
    """The sixteen priority rules, and the random baseline."""

    def begin(self) -> None:
        if self.name == "priority-random":
            self.appends, self.rule = self.parameters.position == "append", "random"
        else:
            self.appends, self.rule = self.name[1] == "1", self.name.partition("-")[2]
        self.incoming = incoming_legs(self.network)
        self.start_afresh()

    def start_afresh(self) -> None:
        kind = AppendingPath if self.appends else Path
        self.paths = [kind(self.network, self.incoming) for _ in range(self.network.vehicles)]
        self.built = [path.nodes for path in self.paths]
        self.unused = list(self.network.customers)

    def hear(self, event: Event) -> None:
        match event:
            case Added(number, point):
                path = self.paths[number]
                reason = self.choice(path)[0] if self.wants("choice", MOST_CHOICES) else None
                path.add(point)
                self.unused.remove(point)
                if reason:
                    self.tell_addition(event, reason)
            case Closed(number) if self.wants("choice", MOST_CHOICES):
                why = "No unused point fits."
                if self.parameters.misfit == "stop":
                    why = f"The rule's choice, {self.choice(self.paths[number])[1]}, does not fit."
                self.tell_closing(event, why)
            case Built(iteration, score):
                repeats = self.rule == "random"
                if repeats and self.wants("solution", MOST_SOLUTIONS, self.is_best(score)):
                    self.tell_solution(f"Solution {iteration:,}", score, self.built)
                self.start_afresh()

    def choice(self, path: Path) -> tuple[Reason, int]:
        """The candidates in the order of the rule's first key, and the rule's choice."""
        candidates = priority.candidates_of(path, self.unused, self.parameters.misfit)
        if self.rule == "random":
            why = f"The point is drawn from {counted(len(candidates), 'candidate')}."
            return (why, list(candidates)), priority.any_point(path, candidates, self.stream)
        point = priority.RULES[self.rule](path, candidates, self.stream)
        ratios = dict(zip(candidates, priority.ratios(path, candidates), strict=True))
        words, keys, sign = {
            "ls": ("Largest score", {u: self.network.scores[u] for u in candidates}, -1),
            "sd": ("Smallest added length", candidates, 1),
            "ssd": ("Smallest score over length", ratios, 1),
            "lsd": ("Largest score over length", ratios, -1),
        }[self.rule]
        order = sorted(candidates, key=lambda u: (u != point, sign * keys[u]))
        return self.ranked(words, keys, order), point


class BestRuleStory(Story):
    """BEST, whose events give only each rule's score."""

    def hear(self, event: Event) -> None:
        if isinstance(event, Built):
            name, heuristic = list(priority.HEURISTICS.items())[event.iteration - 1]
            context = Context(self.stream)
            routes = priority.build(heuristic, self.network, self.parameters.misfit, context)
            self.tell_solution(name, event.score, routes)


class PermutationStory(Story):
    """The permutation heuristic, whose events give only each permutation's score."""

    def hear(self, event: Event) -> None:
        if not isinstance(event, Built):
            return
        if self.wants("permutation", MOST_SOLUTIONS, self.is_best(event.score)):
            network, left = self.network, list(self.network.customers)
            self.stream.shuffle(left)
            last_legs = permutation.legs_to_the_end(network)
            cumulative = self.parameters.counting == "cumulative"
            routes, details = permutation.fill_routes(network, left, last_legs, cumulative), []
            for number, route in enumerate(routes[: None if self.in_full else MOST_ROUTES], 1):
                read = self.listed(point if point in route else f"({point})" for point in left)
                details.append(f"Route {number} takes (or skips): {read or 'nothing'}")
                left = [point for point in left if point not in route]
            self.tell_solution(f"Permutation {event.iteration:,}", event.score, routes, details)
