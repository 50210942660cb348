"""The Miller-Tucker-Zemlin model as LP and MPS text, for any integer programming solver."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from top_ref.milp.integer_model import IntegerModel
from top_ref.milp.linear import Variable
from top_ref.model.instance import Instance
from top_ref.model.network import Network
from top_ref.model.values import spell

FORMAT = "top-ref/integer-model"

MPS_SENSES = {"<=": "L", "=": "E", ">=": "G"}

TERMS_PER_LINE = 4
LONGEST_NAME = 80
"""Some readers refuse an LP line of more than 255 characters."""


def lp_text(instance: Instance) -> str:
    """The model in CPLEX's LP format."""
    return "\n".join(_lp_lines(_model(instance))) + "\n"


def mps_text(instance: Instance) -> str:
    """The model in free MPS format.

    It minimises the negated score, because readers disagree on how a file says to maximise.
    """
    return "\n".join(_mps_lines(_model(instance))) + "\n"


def _model(instance: Instance) -> IntegerModel:
    """A required point that is out of reach gets its rows too, and makes the model infeasible."""
    network = Network(instance)
    customers = sorted({*network.reachable, *instance.required})
    return IntegerModel(network, customers, positions=True)


def _variables(model: IntegerModel) -> list[Variable]:
    """Readers disagree about a constant in the objective, so a fixed variable carries it."""
    return [Variable("base", model.network.instance.base_score, (1, 1)), *model.variables()]


def _comments(model: IntegerModel, version: int) -> Iterator[str]:
    limits = model.network.instance.limits
    version = 3 if limits else version
    yield f"{FORMAT}/{version}: the Team Orienteering Problem, Miller-Tucker-Zemlin model"
    yield "x_i_j_k: vehicle k goes from i to j; y_i_k: it visits i; u_i_k: the position of i"
    if model.network.instance.fleet is None:
        arcs = model.fleet[0]
        yield f"Points and vehicles count from 0. Routes run from {arcs.start} to {arcs.end}."
    else:
        yield "Points and vehicles count from 0."
        yield from (f"Vehicle {k} runs from {a.start} to {a.end}." for k, a in model.fleet.items())
    if model.timing:
        origin, scale = _number(model.timing.origin), _number(model.timing.scale)
        yield f"The service at i starts at {origin} + t_i / {scale}; w_i_n picks a window"
    for n, limit in enumerate(limits):
        yield f"load_{n}_k and total_{n} keep the limit {ascii(limit.name)[:LONGEST_NAME]}"


def _lp_lines(model: IntegerModel) -> Iterator[str]:
    variables = _variables(model)
    version = 2 if model.network.instance.constraints else 1
    yield from (f"\\ {comment}" for comment in _comments(model, version))
    yield "Maximize"
    yield f" score: {_sum([(v.score, v.name) for v in variables if v.score or v.name == 'base'])}"
    yield "Subject To"
    for name, terms, sense, value in model.constraints():
        yield f" {name}: {_sum(terms)} {sense} {_number(value)}"
    yield "Bounds"
    for name, _, bounds in variables:
        if bounds:
            yield f" {_number(bounds[0])} <= {name} <= {_number(bounds[1])}"
    yield "Binary"
    yield from (f" {variable.name}" for variable in variables if not variable.bounds)
    yield "End"


def _sum(terms: Sequence[tuple[float | Decimal, str]]) -> str:
    words = [
        ("- " if factor < 0 else "+ ")
        + (name if factor in (1, -1) else f"{_number(factor).removeprefix('-')} {name}")
        for factor, name in terms
    ]
    lines = (words[at : at + TERMS_PER_LINE] for at in range(0, len(words), TERMS_PER_LINE))
    return "\n   ".join(" ".join(line) for line in lines).removeprefix("+ ")


def _mps_lines(model: IntegerModel) -> Iterator[str]:
    variables = _variables(model)
    entries = {v.name: [f" {v.name} minus_score {_number(0.0 - v.score)}"] for v in variables}
    right_sides = []
    yield from (f"* {comment}" for comment in _comments(model, version=2))
    yield "* The objective is the negated score, to be minimised."
    yield from ("NAME team_orienteering FREE", "ROWS", " N minus_score")
    for row, terms, sense, value in model.constraints():
        yield f" {MPS_SENSES[sense]} {row}"
        right_sides.append(f" rhs {row} {_number(value)}")
        for factor, name in terms:
            entries[name].append(f" {name} {row} {_number(factor)}")
    yield from ("COLUMNS", " binaries 'MARKER' 'INTORG'")
    yield from ("\n".join(entries.pop(v.name)) for v in variables if not v.bounds)
    yield " binaries_end 'MARKER' 'INTEND'"
    yield from ("\n".join(entries.pop(v.name)) for v in variables if v.bounds)
    yield from ("RHS", *right_sides, "BOUNDS")
    for variable in variables:
        if variable.bounds:
            yield f" LO bound {variable.name} {_number(variable.bounds[0])}"
        yield f" UP bound {variable.name} {_number(variable.bounds[1]) if variable.bounds else 1}"
    yield "ENDATA"


def _number(value: float | Decimal) -> str:
    """A decimal with all its digits, or the shortest spelling that reads back as the same float."""
    return spell(value).lower()
