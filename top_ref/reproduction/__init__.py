"""The five papers' experiments, and three of our own. docs/reproduction.md gives their outcomes."""

from top_ref.reproduction import (
    constructive,
    permutation,
    priority_rules,
    scatter_2013,
    scatter_2020,
    scatter_components,
    scatter_settings,
)

EXPERIMENTS = {
    "constructive": constructive.EXPERIMENT,
    "priority-rules": priority_rules.EXPERIMENT,
    "permutation": permutation.EXPERIMENT,
    "scatter-2013": scatter_2013.EXPERIMENT,
    "scatter-2020": scatter_2020.EXPERIMENT,
    "scatter-components": scatter_components.EXPERIMENT,
    "scatter-printed": scatter_settings.PRINTED,
    "scatter-parameters": scatter_settings.PARAMETERS,
    "scatter-seeds": scatter_settings.SEEDS,
}
