"""Rules that change no answer, only how much work a proof takes."""

from types import SimpleNamespace

from spec_tests.exact.samples import sample
from spec_tests.exact.test_parts import finish, graphs_of
from top_ref import Instance, solve
from top_ref.exact import column_generation, packing, pricing
from top_ref.exact.graph import Route, build_graphs
from top_ref.exact.heuristic_pricing import HeuristicPricing
from top_ref.exact.master import Master
from top_ref.exact.packing import Packer, Partial
from top_ref.model.network import Network


def at_one_place(customers):
    size = customers + 2
    return Instance(points=[(0, 0)] * size, scores=[1] * size, vehicles=1, tmax=1)


def test_building_a_graph_is_cut_into_steps():
    network = Network(at_one_place(100))
    assert sum(1 for _ in build_graphs(network, network.customers, 1 << 30)) == 21


def test_the_margin_on_a_vehicles_dual_grows_with_the_scores():
    master = Master(2, [1])
    master.set_scores([1 << 40, 1])
    assert master.vehicle_duals([0, 0]) == [2 + (1 << 12)]


def test_a_single_ng_route_has_only_so_many_of_its_cycles_forbidden(monkeypatch):
    monkeypatch.setattr(pricing, "FIRST_NG_SIZE", 0)
    _, _, (graph,) = graphs_of(at_one_place(40))
    path = tuple(i for first in range(0, 40, 2) for i in (first, first + 1, first))
    exact = pricing.ExactPricing(HeuristicPricing(graph), [1] * 40)
    label = SimpleNamespace(path=lambda direction: path)
    exact._forbid_cycles(SimpleNamespace(finished=[label], direction=graph.forward))
    assert sum(map(bool, exact.ng_sets)) == pricing.FEWEST_CYCLES


def test_the_last_route_must_visit_whoever_cannot_be_left_out():
    packer = Packer([5, 1, 1], [1], [0], target=lambda: 5)
    finish(packer.index([(0, Route(0, (0, 1))), (0, Route(0, (1, 2)))]))
    assert packer._narrow(Partial((), 7, 0b11, [0, 1, 2])) == Partial((), 6, 0b01, [0, 1])


def test_packing_takes_more_steps_over_longer_lists_of_routes(monkeypatch):
    def steps(routes_per_arc):
        monkeypatch.setattr(packing, "ROUTES_PER_ARC", routes_per_arc)
        packer = Packer([1] * 9, [4], [0], target=lambda: 8)
        finish(packer.index([(0, Route(0, (a, b))) for a in range(9) for b in range(a)]))
        return sum(1 for _ in packer.search(lambda routes: None))

    assert steps(1) > 2 * steps(4_000) > 0


def test_column_generation_ends_when_exact_pricing_has_no_new_route(monkeypatch):
    """Even if the bound is still far from the master's value."""
    generation, rounds = column_generation.ColumnGeneration, []
    price_exactly = generation.price_exactly

    def counted(it, duals):
        rounds.append(duals)
        return price_exactly(it, duals)

    monkeypatch.setattr(generation, "_add", lambda *_: False)
    monkeypatch.setattr(generation, "price_exactly", counted)
    solve(sample("plane", 12, 2), "exact", parameters={"heuristic": False}, iterations=200)
    assert len(rounds) == 1
