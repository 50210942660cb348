"""The five papers' experiments, and three of our own. docs/reproduction.md gives their outcomes."""

from top_ref.model.errors import unknown_name
from top_ref.reproduction import (
    constructive,
    permutation,
    priority_rules,
    scatter_2013,
    scatter_2020,
    scatter_components,
    scatter_settings,
)
from top_ref.reproduction.experiment import Experiment

EXPERIMENTS: dict[str, Experiment] = {
    "constructive": constructive.EXPERIMENT,
    "priority-rules": priority_rules.EXPERIMENT,
    "permutation": permutation.EXPERIMENT,
    "scatter-2013": scatter_2013.EXPERIMENT,
    "scatter-2020": scatter_2020.EXPERIMENT,
    "scatter-components": scatter_components.EXPERIMENT,
    "scatter-printed": scatter_settings.experiment(
        "The printed forms of scatter search", scatter_settings.PRINTED_FORMS
    ),
    "scatter-parameters": scatter_settings.experiment(
        "Alkhazaleh et al. (2020), section 4.1", scatter_settings.PARAMETER_STUDY
    ),
    "scatter-seeds": scatter_settings.experiment(
        "Constructive heuristics as the start of scatter search", scatter_settings.SEEDING
    ),
}


def find(name: str) -> str:
    """A paper's key in ``EXPERIMENTS``, from its name in any letter case."""
    key = name.lower().replace("_", "-")
    if key not in EXPERIMENTS:
        raise unknown_name("paper", name, EXPERIMENTS)
    return key
