"""Every choice that depends on the size or the shape of an instance, made in one place."""

from dataclasses import dataclass
from itertools import combinations
from math import fsum, inf

from top_ref.ruin_recreate.layout import FEW_POINTS, Layout


@dataclass(frozen=True)
class Strategy:
    """How an instance is searched. Amounts of work are counted in annealing steps."""

    timed: bool
    """Whether routes carry a clock, as they do where windows bind or legs are missing."""
    short_cuts: bool
    """Whether a repair looks for paths that are quicker than a leg."""
    neighbours_tried: int
    """Under a clock, a point is tried beside so many visits. Short or tight routes need more."""
    by_beam: bool
    """Whether beam search plans the founders. It cannot fit in many required visits."""
    population: int
    founding_steps: int
    """Where founders are costly, the first population has only those made in so many steps."""
    mature_steps: int
    final_heat: float
    """Where an annealing ends, in mean scores of a visit."""
    founder_steps: int
    child_steps: int
    viable: float
    promising: float
    """How far a child may trail its worse parent and get its first round, and its second. The unit
    is that parent's score over the square root of the number of visits."""
    polishing: float
    """A specialist's routes are annealed for this share of its round's steps."""
    price_shares: tuple[float, float]
    """The least and the most that length costs, as shares of what it earns."""
    ruin: int
    gathered: int
    """About how many visits a step removes, and up to how many unvisited points it gathers."""
    exchange_chance: float
    overfill: float
    long_route: float
    """From so many visits a route, the budget is penalised, or else the windows are relaxed."""
    merges_clusters: bool


def strategy_for(data: Layout) -> Strategy:
    """Judge an instance by what binds in it, and by its size."""
    n, counted = data.customers, max(50, data.customers)
    sparse, short_cuts = _judge_legs(data)
    timed = data.has_windows or sparse
    tight = n < 5 * len(data.must_visit)
    mostly_open = fsum(map(data.open_share, data.sample)) > 0.6 * len(data.sample)
    long_route = 20 if (mostly_open or not timed) and n >= 120 and not sparse else inf
    if timed:
        population = min(5 if tight else 8, 2_400 // counted)
        founder_steps = max(60, 100 * (data.vehicles - 4))  # The beam plans each route alone.
        child_steps = min(30, max(15, n // 20))
    else:
        population, founder_steps = min(11, 20_000 // counted), min(2 * counted, 400 + n // 2)
        child_steps = min(counted // 4, 35 + n // 32)
        long_route = 30 if data.vehicles == 1 else long_route
    return Strategy(
        timed=timed,
        short_cuts=short_cuts,
        neighbours_tried=12 if tight or n < 10 * data.vehicles else 5,
        by_beam=data.has_windows and not tight,
        population=max(3, population),
        founding_steps=24_000 if timed or n < 600 else 10_000,
        mature_steps=(85 if timed else 118) * min(counted, 1_000),
        final_heat=0.04 if timed else 0.15,
        founder_steps=founder_steps,
        child_steps=child_steps,
        viable=0.2 if timed else 0.7,
        promising=0.12 if timed else 0.25,
        polishing=0.25 if timed else 0.07,
        price_shares=(0.25, 0.55) if timed else (0.43, 0.93),
        ruin=8 if not timed else 5 if data.vehicles <= 4 else 11,
        gathered=22 if timed else 15,
        exchange_chance=min(0.2, 0.016 * data.vehicles),
        overfill=0.0 if timed else 0.35 if n < 120 else 0.15,
        long_route=long_route,
        merges_clusters=not timed and 200 <= n <= 20_000,
    )


def penalised_steps(visits: int) -> int:
    """How long a founder's penalised annealing is. Even the longest ends within a default run."""
    return min(max(6 * visits, min(visits * visits // 25, 11_000)), 24_000)


def run_lengths(n: int) -> tuple[int, int, int]:
    """The step of the proof, the fewest steps to wait for a gain, and those for length alone."""
    return 15 * n, min(16 * n + 3 * n * n, 12_000 + 10 * n), n * min(n, 100)


def default_steps(customers: int) -> int:
    """The most steps of a run without limits. A huge instance has fewer, since they are slower."""
    return min(2_000 + 500 * customers, 60_000, 25_000 + 400_000_000 // max(1, customers))


def _judge_legs(data: Layout) -> tuple[bool, bool]:
    """Whether the legs are sparse, and whether ways round them are worth looking for.

    In a sparse graph a single point can seldom be inserted or removed: its neighbours have no
    usable leg between them, or it has none to the depots. How a missing leg is written plays no
    part.
    """
    if data.network.instance.matrix is None:
        return False, data.customers <= FEW_POINTS and not data.network.problem.is_metric
    legs, ways, remote = data.out_of, [], 0
    for point in data.sample:
        for a, b in combinations(data.nearest[point][:3], 2):
            via = min(legs[a][point] + legs[point][b], legs[b][point] + legs[point][a])
            ways.append((min(legs[a][b], legs[b][a]), via))
        remote += all(data.length(k, [point]) > 1.5 * data.budgets[k] for k, *_ in data.kinds)
    unjoined = sum(leg > max(2 * via, max(data.budgets) / 2) for leg, via in ways)
    sparse = 2 * unjoined > len(ways) or 20 * remote > len(data.sample)
    slow_legs = any(leg > 1.2 * via for leg, via in ways)
    return sparse, sparse or slow_legs or data.customers <= FEW_POINTS
