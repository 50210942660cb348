"""The story of a scatter search: the parents, their child, and what the reference set admits."""

from collections import Counter
from collections.abc import Iterator, Sequence

from top_ref.model.algorithm import Context
from top_ref.model.trace import Event
from top_ref.model.wording import amount, counted
from top_ref.scatter import events
from top_ref.scatter.improvement import NEIGHBOURHOODS
from top_ref.scatter.plans import Plan, by_score
from top_ref.scatter.reference_set import ReferenceSet
from top_ref.scatter.search import SearchState
from top_ref.scatter.template import bring_in_a_leftover, named_methods
from top_ref.steps.story import Panel, Routes, Story, rounded

MOST_MOVES = 4

VERDICTS = {
    "added": "The reference set has room, and adds it",
    "quality": "It is admitted for its score",
    "diversity": "It is admitted for its diversity",
    "duplicate": "It is refused as a duplicate of a member",
    "rejected": "It is refused, as neither good enough nor diverse enough",
}


class ScatterStory(Story):
    """Tells the first solution, round and restart, and the first child with each outcome.

    Any other child that is the best so far gets one line.
    """

    def begin(self) -> None:
        self.search = SearchState(self.network, self.parameters, Context(self.stream))
        self.reference: ReferenceSet | None = None
        self.population: list[Plan] = []
        self.families: Iterator[list[tuple[int, Plan]]] = iter(())
        """For each child still to come in this round, its parents with their places in the set."""
        self.combined: Routes | None = None
        self.start: Routes | None = None
        """The routes before their improvement. Those of an initial solution are in no event."""
        self.moves: list[events.Moved] = []
        self.outcomes: Counter[str] = Counter()

    def hear(self, event: Event) -> None:
        match event:
            case events.Diversified(routes):
                self.combined, self.start, self.moves = None, routes, []
            case events.Combined(routes):
                self.combined, self.moves = routes, []
            case events.Repaired(routes):
                self.start = routes
            case events.Moved():
                self.moves.append(event)
            case events.Improved(_, routes, score):
                self.plan = self.search.space.plan(routes)
                self.leads = self.is_best(score)
                self.search.record(self.plan, is_child=self.combined is not None)
                if self.combined is None:
                    self.hear_new_solution()
            case events.Selected():
                self.hear_selection()
            case events.Subsets(subsets):
                self.hear_round(subsets)
            case events.Updated(outcome):
                self.hear_child(outcome)

    def hear_new_solution(self) -> None:
        if not self.plan.is_among(self.population):
            self.population.append(self.plan)
        if self.wants("built solution", 1):
            name, score = f"Solution {self.seen['built solution']:,}", self.score(self.plan.score)
            details, panels = [], []
            if self.start is not None:
                before = self.score(self.network.score(self.start))
                how = f"Built ({self.parameters.diversification}), score {before}"
                details.append(f"{how}: {self.routes(self.start)}")
                panels.append(Panel(f"Built: {before}", self.start))
            heading = f"{name} of the population scores {score}."
            self.tell(heading, [*details, *self.improvement()], *panels, self.improved_panel())

    def improvement(self) -> Iterator[str]:
        """The first moves, made again to see which points they touch, and the result."""
        plan = self.search.space.plan(self.start or ())
        told = self.moves[: None if self.in_full else MOST_MOVES] if self.start else []
        for moved in told:
            neighbourhood = next(n for n in NEIGHBOURHOODS if n.name == moved.neighbourhood)
            other = plan.tours[moved.route].nodes[moved.position]
            point, route = moved.point, f"route {moved.route + 1}"
            what = {
                "insert": f"insert {point} into {route}",
                "replace": f"replace {other} by {point}",
                "swap": f"swap {point} with {other}",
                "move": f"move {point} to {route}",
                "2-opt": f"2-opt from {point} to {other}",
            }[moved.neighbourhood]
            gain = f"score +{amount(moved.gain)}, " * (moved.gain > 0)
            yield f"  {what}: {gain}length {'+' * (moved.change > 0)}{rounded(moved.change)}"
            plan = plan.with_routes(neighbourhood.make(plan, neighbourhood.best_for(plan, point)))
        if told and len(self.moves) > len(told):
            yield f"  and {counted(len(self.moves) - len(told), 'more move')}"
        if self.moves:
            yield f"Improved, score {self.score(self.plan.score)}: {self.routes(self.plan.routes)}"
        else:
            yield "The improvement method makes no move."

    def improved_panel(self) -> Panel:
        gained = set(self.plan.visited).difference(*self.start or [self.plan.visited])
        return Panel(f"Improved: {self.score(self.plan.score)}", self.plan.routes, sorted(gained))

    def hear_selection(self) -> None:
        population, self.population = by_score(self.population), []
        source = counted(len(population), "distinct solution")
        if self.reference is None:
            reference_set = named_methods(self.parameters).reference_set
            self.reference = reference_set(self.parameters, population)
            heading = f"The reference set takes {len(self.reference.members)} of {source}."
            self.tell(heading, self.tiers(self.reference))
            return
        if self.parameters.restart == "leftover":
            bring_in_a_leftover(self.search, self.reference)
            how = "draws a leftover of the first population for the diverse tier"
        else:
            kept = len(self.reference.survivors())
            self.reference.renew(population)
            how = f"keeps the best {counted(kept, 'member')}, and fills up from {source}"
        if self.wants("restart", 1):
            self.tell(f"No child was admitted, so a restart {how}.", self.tiers(self.reference))

    def tiers(self, reference: ReferenceSet) -> Iterator[str]:
        for name, tier in (("Quality", reference.quality), ("Diverse", reference.diverse)):
            if tier:
                yield f"{name} tier, scores: {self.listed(self.score(m.score) for m in tier)}"

    def hear_round(self, subsets: list[list[int]]) -> None:
        assert self.reference is not None
        members = self.reference.members
        self.families = iter([[(i + 1, members[i]) for i in subset] for subset in subsets])
        if self.wants("round", 1):
            listed = self.listed("+".join(str(i + 1) for i in subset) for subset in subsets)
            self.tell(f"Round {self.seen['round']:,} combines the members {listed}.")

    def hear_child(self, outcome: str) -> None:
        assert self.reference is not None
        family, before = next(self.families), list(self.reference.members)
        self.reference.update(self.plan)
        self.outcomes[outcome] += 1
        in_detail = self.in_full or self.outcomes[outcome] == 1
        if self.wants("combination", 0, in_detail or self.leads):
            name, score = f"Child {self.seen['combination']:,}", self.score(self.plan.score)
            heading = f"{name} scores {score}{', the best so far' * self.leads}."
            if not in_detail:
                self.tell(heading, (), Panel(f"{name}: {score}", self.plan.routes))
                return
            gone = [member for member in before if member not in self.reference.members]
            ousted = "".join(f", in place of a member of {self.score(m.score)}" for m in gone)
            details, panels = self.breeding(family)
            details += [*self.improvement(), f"{VERDICTS[outcome]}{ousted}."]
            self.tell(heading, details, *panels, self.improved_panel())

    def breeding(self, family: list[tuple[int, Plan]]) -> tuple[list[str], list[Panel]]:
        """The parents, best first, their combination, and its repair."""
        assert self.combined is not None and self.start is not None
        parents = sorted(family, key=lambda parent: -parent[1].score)
        details: list[str] = []
        panels: list[Panel] = []
        for place, parent in parents:
            role, score = "Donor" if panels else "Base", self.score(parent.score)
            details.append(f"{role}, member {place}, score {score}: {self.routes(parent.routes)}")
            panels.append(Panel(f"{role}: {score}", parent.routes))
        changes = list(map(_difference, parents[0][1].routes, self.combined))
        swaps = [
            f"{self.listed(old) or 'nothing'} gives way to {self.listed(new) or 'nothing'}"
            f" in route {number}"
            for number, (old, new) in enumerate(changes, start=1)
            if old or new
        ]
        details.append(f"Combined: {self.listed(swaps, '; ') or 'the same as the base'}.")
        panels.append(Panel("Combined", self.combined, [u for _, new in changes for u in new]))
        return [*details, self.repair(self.combined, self.start)], panels

    def repair(self, combined: Routes, repaired: Routes) -> str:
        copies = Counter(point for route in combined for point in route[1:-1])
        repeated = self.listed(sorted(point for point in copies if copies[point] > 1))
        trimmed = self.listed(sorted(set(copies).difference(*repaired)))
        mends = [f"keeps one copy of {repeated}"] * bool(repeated)
        mends += [f"drops {trimmed} to fit the budget"] * bool(trimmed)
        if not mends:
            return "It needs no repair."
        return f"Repair {' and '.join(mends)}: {self.routes(repaired)}"

    def closing_words(self) -> Iterator[str]:
        if self.outcomes:
            tally = ", ".join(f"{n:,} {outcome}" for outcome, n in self.outcomes.most_common())
            yield f"The children's outcomes: {tally}."
        if self.search.stalled >= self.search.stall_limit:
            yield f"It stalled: {self.search.stalled:,} children in a row found no better score."


def _difference(old: Sequence[int], new: Sequence[int]) -> tuple[Sequence[int], Sequence[int]]:
    """What is left of two routes without the head and the tail that they share."""
    while old and new and old[0] == new[0]:
        old, new = old[1:], new[1:]
    while old and new and old[-1] == new[-1]:
        old, new = old[:-1], new[:-1]
    return old, new
