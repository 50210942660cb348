"""Write an instance as a table of places."""

from top_ref.formats.tables import FORMAT
from top_ref.formats.tables.csv_text import as_csv, as_text_cell
from top_ref.formats.values.units import implied_unit
from top_ref.model.errors import InputError
from top_ref.model.instance import Instance
from top_ref.model.values import spell


def render(instance: Instance) -> str:
    """A table with the settings in comment lines above it."""
    if instance.x is None or instance.matrix is not None:
        raise InputError("a table of places would lose the matrix")
    settings = {
        "format": FORMAT,
        "name": as_text_cell(instance.name).removeprefix("'"),
        "vehicles": instance.vehicles,
        "tmax": spell(instance.written("tmax")),
        "start": instance.start,
        "end": "open" if instance.end is None else instance.end,
        "metric": None if instance.metric in ("euclidean", "great_circle") else instance.metric,
        "speed": instance.speed and spell(instance.speed),
        "unit": None if instance.unit == implied_unit(instance) else instance.unit,
        "base_score": spell(instance.base_score) if instance.base_score else None,
    }
    every = range(instance.size)
    x, y = ("longitude", "latitude") if instance.metric == "great_circle" else ("x", "y")
    service = [spell(instance.written("service", point)) for point in every]
    table = {
        "label": [as_text_cell(label) for label in instance.labels or ()],
        x: [spell(instance.written("x", point)) for point in every],
        y: [spell(instance.written("y", point)) for point in every],
        "score": [spell(score) for score in instance.scores],
        "service": service if set(service) != {"0"} else [],
    }
    for heading, texts in instance.details.items():
        table[f"{as_text_cell(heading)} (detail)"] = [as_text_cell(text) for text in texts]
    above = ([f"# {key}: {value}"] for key, value in settings.items() if value is not None)
    filled = ([heading, *cells] for heading, cells in table.items() if cells)
    return as_csv([*above, *zip(*filled, strict=True)])
