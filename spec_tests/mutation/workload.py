"""Requests that share no generator with ``conform``'s cases, to tell which mutants do harm."""

import dataclasses
import random
from collections.abc import Iterator
from typing import Any

from top_ref import Instance, datasets, registry
from top_ref.conformance.cases.case import Case, from_reference
from top_ref.conformance.cases.requests import PAPER_ALGORITHMS, is_scatter
from top_ref.external.protocol import FEATURES
from top_ref.external.sending import instance_as_sent
from top_ref.model.metrics import METRICS


def independent_workload(draw: random.Random) -> Iterator[Case]:
    """Traced runs of the papers' algorithms, and then verdicts and distances."""
    for name in PAPER_ALGORITHMS:
        for number in range(12 if is_scatter(name) else 30):
            instance = instance_as_sent(any_instance(draw, number))
            request = {"op": "solve", "instance": instance, "algorithm": name, "trace": True}
            request |= {"seed": draw.randrange(2**32), "iterations": draw.randint(30, 90)}
            if number == 3 and is_scatter(name):  # one whole run with the default settings
                del request["iterations"]
            request["parameters"] = any_parameters(draw, name) if number % 3 else {}
            yield from_reference(f"workload-{number}", 4, request)
    for number in range(700):
        instance = any_constraints(draw, any_travel(draw))
        request = {"op": "verify", "instance": instance_as_sent(instance, FEATURES)}
        yield from_reference(f"workload-{number}", 2, request | any_routes(draw, instance))
        if number % 3 == 0:
            sent = instance_as_sent(any_travel(draw), FEATURES)
            yield from_reference(f"workload-{number}", 2, {"op": "distances", "instance": sent})


def any_instance(draw: random.Random, number: int) -> Instance:
    if number % 4 == 0:
        return datasets.load(draw.choice(datasets.named_set("chao1")))
    size = draw.randint(3, 36)
    every = range(size)
    given: dict[str, Any] = {
        "scores": [draw.choice([0, 1, 1, 2, 5, 0.1, 0.7, 12]) for _ in every],
        "service": [draw.choice([0, 0, 0.3, 1]) for _ in every] if draw.random() < 0.3 else None,
        "vehicles": draw.randint(1, 5),
        "tmax": draw.randint(4, 24),
        "end": draw.choice([-1, 0, None]),
    }
    if number % 4 == 1:
        return Instance(matrix=[[draw.randint(0, 12) for _ in every] for _ in every], **given)
    coordinate = draw.randint if number % 4 == 2 else draw.uniform
    return Instance(points=[(coordinate(0, 7), coordinate(0, 7)) for _ in every], **given)


def any_parameters(draw: random.Random, name: str) -> dict[str, Any]:
    parameters: dict[str, Any] = {}
    for field in dataclasses.fields(registry.ALGORITHMS[name].defaults):
        if field.name.endswith("_size") or draw.random() < 0.3:
            rules = field.metadata
            whole = rules["least"] + draw.randrange(14 if "population" in field.name else 5)
            number = draw.random() if isinstance(field.default, float) else whole
            parameters[field.name] = draw.choice(rules["choices"]) if rules["choices"] else number
    return parameters


def any_travel(draw: random.Random) -> Instance:
    """Whole numbers or tenths, so that lengths and times often meet a deadline exactly."""
    every, metric = range(draw.randint(4, 7)), draw.choice([*METRICS, "euclidean", "matrix"])
    reach, steps = (80, 1) if metric in ("geo", "great_circle") else (6, draw.choice([1, 10]))
    if metric == "matrix":
        travel = {"matrix": [[draw.randint(0, 6 * steps) / steps for _ in every] for _ in every]}
    else:
        pairs = [[draw.randint(-reach * steps, reach * steps) / steps for _ in "xy"] for _ in every]
        speed = draw.choice([None, 40]) if metric in ("euclidean", "great_circle") else None
        travel = {"points": pairs, "metric": metric, "speed": speed}
    instance = Instance(
        scores=[draw.choice([0, 1, 2, 0.1, 0.7]) for _ in every],
        service=[draw.choice([0, 0, 0.3, 1]) for _ in every],
        base_score=draw.choice([0, 0, 3]),
        vehicles=draw.randint(1, 3),
        tmax=0,
        end=draw.choice([-1, 0, None]),
        **travel,
    )
    return instance.replace(tmax=round(draw.uniform(1, 4) * instance.travel(0, 1)))


def any_constraints(draw: random.Random, instance: Instance) -> Instance:
    every, fleet, top = range(instance.size), range(instance.vehicles), int(instance.tmax) + 1
    inner = range(2, instance.size - 1)

    def window():
        opens = draw.randint(0, top)
        return (opens, draw.choice([None, opens, opens + draw.randint(0, top)]))

    def vehicle():
        ends = {"start": draw.randint(0, 1), "end": draw.choice([0, 1, None])}
        return ends | {"depart": draw.randint(0, 3), "tmax": draw.randint(0, 2 * top)}

    most = [draw.choice([None, 0.3, 1, 2]) for _ in fleet]
    limit = {"demands": [draw.choice([0, 0.1, 0.2, 1]) for _ in every], "per_route": most}
    choices = {
        "fleet": [vehicle() for _ in fleet],
        "windows": {p: [window() for _ in range(draw.randint(0, 3))] for p in inner},
        "required": draw.sample(inner, 1),
        "allowed": {p: draw.sample(fleet, draw.randint(0, len(fleet))) for p in inner},
        "limits": [limit | {"total": draw.choice([None, 1.3, 2])}],
    }
    return instance.replace(**{key: v for key, v in choices.items() if draw.random() < 0.25})


def any_routes(draw: random.Random, instance: Instance) -> dict[str, Any]:
    """Mostly sound, with now and then any number in any place."""
    points = draw.sample(sorted(set(range(instance.size)) - instance.depots), 2)
    vehicles = draw.choices(range(instance.vehicles), k=draw.randint(1, 2))
    routes = []
    for number, k in enumerate(vehicles):
        start, end = instance.vehicle(k).start, instance.vehicle(k).end
        visits = points[number :: len(vehicles)][: draw.choice([0, 1, 2, 2, 2])]
        routes.append(route := [start, *visits, *([] if end is None else [end])])
        if draw.random() < 0.2:
            place = draw.randint(0, len(route))
            route[place : place + draw.randint(0, 1)] = [draw.randint(0, instance.size)]
    if draw.random() < 0.1:
        vehicles[0] = instance.vehicles
    request = {"routes": routes} | ({"vehicles": vehicles} if instance.names_vehicles else {})
    return request | ({"score": draw.choice([0, 1, 2, 3])} if draw.random() < 0.2 else {})
