"""Shorten routes around some points, by 2-opt and by exchanging tails."""

from collections.abc import Iterable

from top_ref.ruin_recreate.plan import Plan
from top_ref.ruin_recreate.tune import T


def untangle(plan: Plan, points: Iterable[int], cap: float, tails: bool) -> list[int]:
    terrain, route_of = plan.terrain, plan.route_of
    distance, near, noise, customers = terrain.out_of, terrain.near, terrain.noise, terrain.customers
    waiting = list(points)
    moved: list[int] = []
    arrivals: dict[int, dict[int, float]] = {}
    before, after = plan.before, plan.after
    while waiting:
        a = waiting.pop()
        if a >= customers or route_of[a] < 0:
            continue
        from_a, route = distance[a], route_of[a]
        pa, sa = before[a], after[a]
        back, forth = from_a[pa], from_a[sa]
        radius = back if back > forth else forth
        for c in near[a][: T.opt]:
            ac = from_a[c]
            if ac >= radius:
                break
            other = route_of[c]
            if other < 0 or c == pa or c == sa:
                continue
            pc, sc, from_c = before[c], after[c], distance[c]
            done = None
            if other == route:
                if ac < forth and (g := forth + from_c[sc] - ac - distance[sa][sc]) > noise:
                    done = two_opt(plan, a, c)
                elif ac < back and (g := back + from_c[pc] - ac - distance[pa][pc]) > noise:
                    done = two_opt(plan, pa, pc)
            elif tails:
                if ac < forth and forth + from_c[pc] - ac - distance[pc][sa] > noise:
                    done = exchange(plan, a, pc, False, cap, arrivals)
                if not done and ac < back and back + from_c[sc] - ac - distance[pa][sc] > noise:
                    done = exchange(plan, pa, c, False, cap, arrivals)
                if terrain.round_trip:
                    if not done and ac < forth and forth + from_c[sc] - ac - distance[sa][sc] > noise:
                        done = exchange(plan, a, c, True, cap, arrivals)
                    if not done and ac < back and back + from_c[pc] - ac - distance[pa][pc] > noise:
                        done = exchange(plan, pa, pc, True, cap, arrivals)
            if done:
                arrivals.clear()
                waiting += done
                moved += done
                break
    return moved


def two_opt(plan: Plan, a: int, c: int) -> tuple[int, ...]:
    after, terrain = plan.after, plan.terrain
    customers, distance = terrain.customers, terrain.out_of
    for first, last in ((a, c), (c, a)):
        stretch = []
        node = first
        for _ in range(T.reach):
            node = after[node]
            if node >= customers:
                break
            stretch.append(node)
            if node == last:
                b, d = stretch[0], after[last]
                change = distance[first][last] + distance[b][d] - distance[first][b] - distance[last][d]
                if not terrain.symmetric:
                    for x, y in zip(stretch, stretch[1:]):
                        change += distance[y][x] - distance[x][y]
                if change >= -terrain.noise:
                    return ()
                route = plan.route_of[a]
                plan.relink([first, *stretch[::-1], d], route, plan.lengths[route] + change)
                return first, b, last, d
    return ()


def _arrival(plan: Plan, node: int, arrivals: dict[int, dict[int, float]]) -> float:
    route = plan.route_of[node]
    if route not in arrivals:
        after, distance, customers = plan.after, plan.terrain.out_of, plan.terrain.customers
        last, time = customers + route, 0.0
        times = arrivals[route] = {last: 0.0}
        while (point := after[last]) < customers:
            time = times[point] = time + distance[last][point]
            last = point
    return arrivals[route][node]


def exchange(plan: Plan, a: int, c: int, crossed: bool, cap: float, arrivals: dict[int, dict[int, float]]) -> tuple[int, ...]:
    distance, lengths = plan.terrain.out_of, plan.lengths
    b, d, one, two = plan.after[a], plan.after[c], plan.route_of[a], plan.route_of[c]
    head_a, head_c = _arrival(plan, a, arrivals), _arrival(plan, c, arrivals)
    tail_b, tail_d = lengths[one] - head_a - distance[a][b], lengths[two] - head_c - distance[c][d]
    if crossed:
        new_one, new_two = head_a + distance[a][c] + head_c, tail_b + distance[b][d] + tail_d
    else:
        new_one, new_two = head_a + distance[a][d] + tail_d, head_c + distance[c][b] + tail_b
    if max(new_one, new_two) > max(cap, lengths[one], lengths[two]):
        return ()
    if new_one + new_two >= lengths[one] + lengths[two] - plan.terrain.noise:
        return ()
    first, second = list(arrivals[one]), list(arrivals[two])
    i, j = first.index(a) + 1, second.index(c) + 1
    if crossed:
        plan.rewrite(one, first[1:i] + second[1:j][::-1])
        plan.rewrite(two, first[i:][::-1] + second[j:])
    else:
        plan.rewrite(one, first[1:i] + second[j:])
        plan.rewrite(two, second[1:j] + first[i:])
    return a, b, c, d
