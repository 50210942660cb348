from dataclasses import dataclass, replace
from heapq import heappop, heappush
from itertools import count

from top_ref.exact.enumeration import routes_above
from top_ref.exact.graph import build_graph
from top_ref.exact.labelling import NOTHING, Pricing, sweep
from top_ref.exact.master import Master
from top_ref.exact.packing import Packer
from top_ref.exact.pricing import half_fronts
from top_ref.exact.relaxation import relax
from top_ref.exact.steps import OutOfRoom, finishes

RESOLUTION = 1 << 16
TRIAL = 500


def prove(best, memory):
    graph = yield from build_graph(best.network, best.customers, memory)
    yield from Proof(graph, best).run()


@dataclass(frozen=True)
class Case:
    required: tuple = ()
    excluded: tuple = ()


class Proof:
    def __init__(self, graph, best):
        self.graph, self.best = graph, best
        self.scores = [best.scores[p] * RESOLUTION for p in graph.customers]
        self.bonus = sum(self.scores)
        self.master = Master(len(self.scores), min(best.network.instance.vehicles, len(self.scores)))
        self.doubt = 0
        self.waiting = []

    def run(self):
        best = self.best
        number = {p: i for i, p in enumerate(self.graph.customers)}
        order = count()
        self.waiting = [(-best.bound, 0, Case())]
        while self.waiting and -self.waiting[0][0] > best.score:
            for r in best.routes:
                if v := tuple(number[p] for p in r if p in number):
                    self.master.add(v)
            bound, _, case = heappop(self.waiting)
            self.current = -bound
            for child in (yield from self.examine(case)):
                heappush(self.waiting, (-self.current, -next(order), child))
            self.current = 0
            self.publish()
        self.publish()

    def publish(self):
        self.best.bound = max(self.current, self.doubt, -self.waiting[0][0] if self.waiting else 0)

    def examine(self, case):
        scores = [0 if i in case.excluded else s + self.bonus * (i in case.required) for i, s in enumerate(self.scores)]
        extra = self.bonus * len(case.required)
        def target():
            return (self.best.score + 1) * RESOLUTION + extra
        def proved(bound):
            self.current = min(self.current, (bound - extra) // RESOLUTION)
            self.publish()
        stones = [s > 0 or i not in case.excluded for i, s in enumerate(scores)] if not self.best.network.is_metric else [False] * len(scores)
        relaxed = yield from relax(self.graph, self.master, scores, stones, target, proved)
        self.round()
        if self.current <= self.best.score:
            return []
        split = [(min(share, 1 - share) * self.scores[i], i) for i, share in self.master.missed() if 1e-4 < share < 1 - 1e-4 and scores[i] and i not in case.required]
        closing = self.close(case, scores, relaxed, target)
        if not split:
            yield from closing
            return []
        if (yield from finishes(closing, TRIAL)):
            return []
        i = max(split)[1]
        return [replace(case, excluded=(*case.excluded, i)), replace(case, required=(*case.required, i))]

    def round(self):
        routes, seen = [], set()
        for _, v in self.master.chosen():
            rest = tuple(i for i in v if i not in seen)
            if len(routes) < self.master.vehicles and 2 * len(rest) > len(v):
                routes.append(self.graph.route(rest))
                seen.update(rest)
        self.best.offer(routes)

    def report(self, chosen):
        routes = [self.graph.route(v) for v in chosen]
        self.best.offer(routes)
        if (s := self.best.score_of(routes)) > self.best.score:
            self.doubt = max(self.doubt, s)

    def close(self, case, scores, relaxed, target):
        graph = self.graph
        pricing = Pricing(graph, relaxed.prizes, [i not in case.excluded for i in range(len(scores))])
        threshold = max(NOTHING, relaxed.ceiling - (relaxed.bound - target()) - 1)
        fronts = yield from half_fronts(pricing, relaxed.kept)
        for d in (graph.forward, graph.backward):
            swept = yield from sweep(pricing, d, relaxed.kept, fronts, threshold)
            fronts = swept.fronts or pricing.unknown_fronts()
        routes = yield from routes_above(pricing, fronts, threshold)
        by = {}
        for r in routes:
            by.setdefault(relaxed.ceiling - pricing.prize(r), []).append(r)
        packer = Packer([s - p for s, p in zip(scores, relaxed.prizes)], self.master.vehicles, target)
        yield from packer.index(by)
        yield from packer.search(relaxed.bound, self.report)
