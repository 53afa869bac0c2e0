"""The sentences about overlaid curves, and about a curve for each place."""

from collections.abc import Sequence
from typing import Any

from epidash.i18n import fill, join, tr
from epidash.views.phrasing import Phrases

_GRAPHS = {"multi": tr("multigraph"), "simple": tr("simple graph")}


def _line_of(columns: Sequence[str], values: Sequence[Any]) -> str:
    def part(column: str, value: Any) -> str:
        if isinstance(value, str):
            return _GRAPHS.get(value, value) if column == "graph" else value
        return fill(
            "{value} = {other_value:,.7g}",
            value="N" if column == "size" else column,
            other_value=value,
        )

    return join(", ", map(part, columns, values))


PHRASES: Phrases = {
    "line_of": _line_of,
    "parts_of_line": lambda parts: join(", ", parts),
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
