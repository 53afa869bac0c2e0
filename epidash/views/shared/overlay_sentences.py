"""The sentences about overlaid curves, and about a curve for each place."""

from collections.abc import Sequence
from typing import Any

from epidash.views.phrasing import Phrases

_GRAPHS = {"multi": "multigraph", "simple": "simple graph"}


def _line_of(columns: Sequence[str], values: Sequence[Any]) -> str:
    def part(column: str, value: Any) -> str:
        if isinstance(value, str):
            return _GRAPHS.get(value, value) if column == "graph" else value
        return f"{'N' if column == 'size' else column} = {value:,.7g}"

    return ", ".join(map(part, columns, values))


PHRASES: Phrases = {
    "line_of": _line_of,
    "parts_of_line": lambda parts: ", ".join(parts),
    "site_number": "site {site}",
    "no_such_curve": "There is no curve {curve:quoted} to overlay.",
    "no_such_table": "There is no table {name:quoted} to overlay. A run has {known:list/30}.",
    "no_such_column": (
        "The table {table:quoted} has no such column as {name:quoted} to overlay. Choose from "
        "{known:list/30}."
    ),
    "too_many_lines": "One run would overlay {count:,} lines. The limit is {most}.",
    "largest_places_drawn": (
        "The {shown:,} largest of the {total:,} places have a curve. Choose places to see others."
    ),
    "places_of_first_run": "Each place's curve is from the first run.",
}
