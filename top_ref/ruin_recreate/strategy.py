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
    population: int
    mature_steps: int
    founder_heat: float
    child_heat: float
    founder_steps: int
    child_rounds: tuple[tuple[float, int], ...]
    """A child is annealed in rounds, each if it has a share of its worse parent's score."""
    elite: float
    elite_steps: int
    """A new child with this share of the best score gets one more round."""
    polishing: float
    """A specialist's routes are annealed for this share of its round's steps."""
    price_shares: tuple[float, float]
    """The least and the most that length costs, as shares of what it earns."""
    ruin: int
    gathered: float
    """About how many visits a step removes, and up to how many times as many points it gathers."""
    wide_chance: float
    exchange_chance: float
    overfill: float
    converges: bool
    """Whether a search soon converges, so that costly ways out of a local optimum pay."""
    long_route: float
    """From so many visits a route, the budget is penalised, or else the windows are relaxed."""
    merges_clusters: bool


def strategy_for(data: Layout) -> Strategy:
    """Judge an instance by what binds in it, and by its size."""
    n, counted = data.customers, max(50, data.customers)
    sparse, short_cuts = _judge_legs(data)
    timed = data.has_windows or sparse
    mostly_open = fsum(map(data.open_share, data.sample)) > 0.6 * len(data.sample)
    long_route = 20 if mostly_open and n >= 120 and not sparse else inf
    if not timed:
        population, founder_steps = min(14, 20_000 // counted), min(2 * counted, 400 + n // 2)
        rounds, elite_steps = [(0.0, min(counted // 2, 100 + n // 16))], 0
        long_route = 30 if data.vehicles == 1 else 20 if n >= 250 else inf
    elif n <= 300:
        population, founder_steps = 7, min(8 * n, 60 + 10_000 // counted)
        rounds, elite_steps = [(0.94, 18), (0.985, 35)], 80
    else:
        population, founder_steps = 3_000 // n, 2 * n
        rounds, elite_steps = [(0.94, 40), (0.985, 60)], 200
    return Strategy(
        timed=timed,
        short_cuts=short_cuts,
        neighbours_tried=12 if n < max(10 * data.vehicles, 5 * len(data.must_visit)) else 5,
        population=max(3, population),
        mature_steps=180 * min(counted, 1_000),
        founder_heat=0.7 if timed else 1.0,
        child_heat=0.12 if timed else 0.3,
        founder_steps=founder_steps,
        child_rounds=tuple(rounds),
        elite=0.997 if timed else inf,
        elite_steps=elite_steps,
        polishing=0.25 if timed else 0.1 if n <= 600 else 0.02,
        price_shares=(0.35, 0.7) if timed else (0.4, 0.9),
        ruin=7 if timed else 8,
        gathered=2.8 if timed else 1.5,
        wide_chance=0.15 if 120 <= n <= 600 and not timed else 0.0,
        exchange_chance=min(0.2, 0.03 * data.vehicles),
        overfill=0.0 if timed else 0.35 if n < 120 else 0.15,
        converges=n <= 600,
        long_route=long_route,
        merges_clusters=not timed and 200 <= n <= 20_000,
    )


def penalised_steps(visits: int) -> int:
    """How long a founder's penalised annealing is. Even the longest ends within a default run."""
    return min(max(6 * visits, min(visits * visits // 35, 7_000)), 24_000)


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
