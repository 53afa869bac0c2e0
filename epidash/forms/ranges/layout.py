"""How the fields of a search and of ranges appear. Each range stands under its own input."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from epidash.core.drafts import as_mapping, as_rows
from epidash.core.field_tree import Node, range_nodes
from epidash.core.fields import Draft
from epidash.core.measures import measure
from epidash.i18n import tr
from epidash.scenarios.variation import full_name, numbers_of

_HOLDS = {"97.5": tr("{outcome}, in 97.5% of draws"), "median": tr("{outcome}, median of draws")}


class Placed(NamedTuple):
    """A field with its menu, if it has one, and the name of the control that it stands under."""

    node: Node
    choices: Mapping[str, str]
    under: str = ""


def ranges_in(draft: Draft) -> list[Draft]:
    return as_rows(as_mapping(draft.get("uncertainty")).get("vary"))


def placed(draft: Draft, nodes: Sequence[Node], measures: Sequence[str]) -> Iterator[Placed]:
    """`nodes` are the study's own fields."""
    if not (own := range_nodes(draft)):
        return
    numbers = numbers_of(nodes)
    inputs = {name: node.full_label for name, node in numbers.items()}
    outcomes = {key: measure(key).label for key in measures}
    quantiles = {
        f"{key}_{ending}": words.format(outcome=label)
        for ending, words in (_HOLDS.items() if draft.get("uncertainty") else ())
        for key, label in outcomes.items()
    }
    menus = {"seek.outcome": quantiles | outcomes, "uncertainty.outcome": outcomes}
    owners = [numbers.get(full_name(numbers, str(x.get("field"))) or "") for x in ranges_in(draft)]
    for node in own:
        if node.name == "uncertainty.vary":
            yield Placed(replace(node, hidden=True), {})
        elif node.name == "seek.field":
            yield Placed(
                replace(node, value=full_name(numbers, str(node.value)) or node.value), inputs
            )
        elif node.path[:2] != ("uncertainty", "vary"):
            yield Placed(_with_unit(node, draft), menus.get(node.name, {}))
        elif owner := owners[int(node.path[2])]:
            holder = owner.path[:-1] if isinstance(owner.path[-1], int) else owner.path
            yield Placed(_of_a_range(node, owner), {}, ".".join(map(str, holder)))
        else:
            yield Placed(node, inputs if node.path[-1] == "field" else {})


def _with_unit(node: Node, draft: Draft) -> Node:
    if node.name != "seek.target":
        return node
    unit = measure(str(as_mapping(draft["seek"]).get("outcome"))).unit
    return replace(node, looks={**node.looks, "unit": unit})


def _of_a_range(node: Node, owner: Node) -> Node:
    looks: dict[str, Any] = {**node.looks, "advanced": owner.looks["advanced"]}
    if node.shape == "row":
        return replace(
            node, title=tr("Range of {short_label}", short_label=owner.short_label), looks=looks
        )
    looks["long_name"] = tr(
        "Range of “{full_label}”: {title}", full_label=owner.full_label, title=node.title.lower()
    )
    if node.path[3] in ("low", "high"):
        looks |= {key: owner.looks[key] for key in ("slider", "log")}
        return replace(node, looks=looks, whole=owner.whole, reaches_zero=owner.reaches_zero)
    return replace(node, looks=looks, hidden=node.hidden or node.path[3] == "field")
