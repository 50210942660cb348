"""The default solver's main loop."""

from dataclasses import dataclass
from math import inf

from top_ref.model.algorithm import Context, Outcome
from top_ref.model.network import Network
from top_ref.model.parameters import Parameters
from top_ref.model.trace import NewBest
from top_ref.ruin_recreate.insertion import fill, insert_each, trim
from top_ref.ruin_recreate.plan import Plan
from top_ref.ruin_recreate.step import Margin, refill, step
from top_ref.ruin_recreate.terrain import Terrain
from top_ref.ruin_recreate.tune import T
from top_ref.ruin_recreate.untangle import untangle


@dataclass(frozen=True)
class RuinRecreateParameters(Parameters):
    pass


class Member:
    def __init__(self, terrain, routes):
        self.routes = routes
        self.score = sum(terrain.scores[p] for r in routes for p in r)
        self.length = sum(terrain.length(r) for r in routes)
        self.edges = {(a, b) if a < b else (b, a) for r in routes for a, b in zip([-1, *r], [*r, -1])}
        self.key = (-self.score, self.length)


class Search:
    def __init__(self, terrain, context):
        self.terrain, self.context, self.stream = terrain, context, context.stream
        self.steps, self.best, self.score = 0, [], 0.0
        self.pool = {}
        self.bits = [1 << p for p in range(terrain.customers)]

    def done(self):
        stop = self.context.stop
        return stop.reached(self.steps) or self.score >= self.context.upper_bound or (stop.unlimited and self.steps >= 20000)

    def record(self, plan):
        if plan.score > self.score + 1e-9:
            self.score, self.best = plan.score, plan.routes()
            self.context.trace(NewBest(self.steps, self.score))

    def anneal(self, plan, steps, hot, focus=()):
        terrain, uniform = self.terrain, self.stream.uniform
        plan.keep()
        self.record(plan)
        best, best_key = plan.routes(), (plan.score, -sum(plan.lengths))
        every = max(30, terrain.customers // 3)
        lam = T.lam * (1 - T.lamr * uniform())
        for i in range(steps):
            if self.done():
                break
            self.steps += 1
            if i % every == 0:
                margin = Margin(plan)
                price = lam * max(self.score, 1e-9) / (terrain.vehicles * terrain.limit)
                unit = plan.score / margin.visited
                if T.ad and margin.offers:
                    o = margin.offers[: 3]
                    cost = sum(x[2] for x in o)
                    if cost > 0:
                        est = T.ad * sum(terrain.scores[x[1]] for x in o) / cost
                        if est < price:
                            unit *= est / price
                            price = est
                unit *= lam / T.lam
                value = plan.score - price * sum(plan.lengths)
            heat = unit * (hot + (T.cold - hot) * i / steps)
            centre = focus[int(uniform() * len(focus))] if focus and uniform() < T.p_focus else int(uniform() * terrain.customers)
            floor = value - heat * uniform()
            dropped, anchors, points = step(plan, centre, margin, self.stream)
            if plan.score - price * sum(plan.lengths) >= floor - T.near * unit:
                refill(plan, dropped, anchors, points, margin)
            new = plan.score - price * sum(plan.lengths)
            key = (plan.score, -sum(plan.lengths) - terrain.noise)
            if key > best_key:
                best, best_key = plan.routes(), (plan.score, -sum(plan.lengths))
                self.record(plan)
            if new >= floor:
                if T.pool and new != value and plan.score >= 0.97 * self.score and terrain.vehicles > 1:
                    for r, length in enumerate(plan.lengths):
                        if length != plan._kept[3][r]:
                            self.remember(plan.visits(r))
                plan.keep()
                value = new
            else:
                plan.undo()
        return Member(terrain, best)

    def remember(self, route):
        mask = sum(map(self.bits.__getitem__, route))
        if mask not in self.pool:
            self.pool[mask] = (sum(map(self.terrain.scores.__getitem__, route)), route)

    def repair(self, routes, focus):
        terrain = self.terrain
        plan = Plan(terrain, routes)
        untangle(plan, focus, terrain.limit, True)
        for r in range(terrain.vehicles):
            if plan.lengths[r] > terrain.limit:
                trim(plan, r, ())
        added = list(fill(plan, range(terrain.customers)))
        untangle(plan, added, terrain.limit, True)
        return plan

    def founder(self):
        terrain = self.terrain
        seeds = list(dict.fromkeys(self.stream.below(terrain.customers) for _ in range(terrain.vehicles)))
        return self.anneal(self.repair([[p] for p in seeds], seeds), int(T.first * max(50, terrain.customers)), T.hot0)

    def cross(self, a, b):
        stream, terrain = self.stream, self.terrain
        m, scores = terrain.vehicles, terrain.scores
        if m > 1 and stream.uniform() >= T.p_seg:
            routes = a.routes[:]
            stream.shuffle(routes)
            routes = routes[: 1 + stream.below(m - 1)]
            used = {p for r in routes for p in r}
            others = [[p for p in r if p not in used] for r in b.routes]
            others.sort(key=lambda r: -sum(scores[p] for p in r))
            return routes + others[: m - len(routes)]
        donor = stream.choice(b.routes)
        if not donor:
            return a.routes
        if terrain.round_trip and stream.below(2):
            donor = donor[::-1]
        size = 1 + int(len(donor) * (0.1 + 0.6 * stream.uniform()))
        i = stream.below(len(donor) + size - 1) - size + 1
        piece = donor[max(0, i) : i + size]
        used = set(piece)
        k = max(range(m), key=lambda k: sum(1 for p in a.routes[k] if p in used) + stream.uniform())
        host = a.routes[k]
        routes = [[p for p in r if p not in used] for r in a.routes]
        d = terrain.out_of
        path = [terrain.starts[0], *host, terrain.ends[0]]
        best = None
        for pc in (piece, piece[::-1]):
            x = min(range(len(path) - 1), key=lambda x: d[path[x]][pc[0]])
            y = min(range(x + 1, len(path)), key=lambda y: d[pc[-1]][path[y]])
            new = [p for p in path[1 : x + 1] if p not in used] + pc + [p for p in path[y:-1] if p not in used]
            cost = abs(terrain.length(new) - terrain.limit)
            if best is None or cost < best[0]:
                best = cost, new
        routes[k] = best[1]
        return routes

    def pack(self):
        items = sorted(((s, k) for k, (s, r) in self.pool.items()), reverse=True)[:4000]
        self.pool = {k: self.pool[k] for s, k in items}
        best, chosen, work = self.score, None, 300000
        def go(cands, left, total, masks):
            nonlocal best, chosen, work
            if total > best + 1e-9:
                best, chosen = total, masks
            if not left:
                return
            for i, (s, k) in enumerate(cands):
                if total + left * s <= best or work < 0:
                    return
                need = best - total - (left - 1) * s
                rest = [c for c in cands[i + 1 :] if not c[1] & k and c[0] > need - 1e-9] if left > 1 else []
                work -= len(cands) - i
                go(rest, left - 1, total + s, masks + [k])
        go(items, self.terrain.vehicles, 0.0, [])
        return chosen and [self.pool[k][1] for k in chosen]


def survivors(members):
    members.sort(key=lambda x: x.key)
    while len(members) > T.pop:
        worst = len(members) - 1
        for i in range(len(members) - 1, 0, -1):
            e = members[i].edges
            if any(len(e & o.edges) > T.sim * len(e) for o in members[:i]):
                worst = i
                break
        del members[worst]


def ruin_recreate(network: Network, parameters: RuinRecreateParameters, context: Context) -> Outcome:
    if not network.customers:
        return Outcome([])
    terrain = Terrain(network)
    search, stream = Search(terrain, context), context.stream
    members = []
    if context.initial:
        members.append(search.anneal(Plan(terrain, terrain.from_network(context.initial)), 100, T.hot))
    while not members or (len(members) < T.pop and not search.done()):
        members.append(search.founder())
    children = 0
    while not search.done():
        children += 1
        routes = None
        if T.pool and children % T.pool == 0:
            routes = search.pack()
        a, b = stream.choice(members), stream.choice(members)
        if not routes:
            routes = search.cross(a, b)
        new = Member(terrain, routes)
        focus = sorted({p for e in (new.edges - a.edges - b.edges) for p in e if p >= 0})
        plan = search.repair(routes, focus)
        new = Member(terrain, plan.routes())
        focus = sorted({p for e in (new.edges - a.edges - b.edges) for p in e if p >= 0})
        members.append(search.anneal(plan, int(T.child * max(50, terrain.customers) * (1 + T.grow * children)), T.hot, focus))
        survivors(members)
    return Outcome(terrain.to_network(search.best), search.steps)
