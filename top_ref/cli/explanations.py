"""The former homes of these names."""

from top_ref.cli.route_text import left_out_lines as left_out_lines
from top_ref.plans.left_out import place as place
from top_ref.plans.left_out import why_nothing_is_visited as why_nothing_is_visited
