"""The controls of a scenario, read from its fields. Nothing here knows how they are drawn."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from epidash.core.drafts import Path, as_mapping, as_names, as_rows, defaults_of
from epidash.core.field_tree import (
    Node,
    full_label,
    hiding,
    nodes_of,
    numeric,
    sweep_nodes,
    title_of,
)
from epidash.core.fields import Draft
from epidash.core.form_hooks import Preview
from epidash.core.measures import measure
from epidash.core.overlay_fields import MOST_OVERLAYS
from epidash.core.study import Study
from epidash.core.sweep_fields import MOST_AXES, MOST_TIES, Sweep
from epidash.forms.ranges.layout import placed
from epidash.i18n import tr
from epidash.scenarios.overlays.named import offered as curves_offered
from epidash.scenarios.shorthand import in_full
from epidash.scenarios.ties import one_word_each
from epidash.scenarios.variation import full_name

Kind = Literal[
    "number",
    "numbers",
    "names",
    "choice",
    "switch",
    "text",
    "file",
    "variant",
    "keys",
    "picks",
    "link",
    "row",
    "add",
]
NOTHING = " "
"""The choice that stands for no value."""
ChoicesFor = Callable[[str], Mapping[str, str]]
_KINDS = {"mapping": "keys", "scenario": "link", "rows": "add"}
"""The control for a shape of field, where their names differ."""
_MOST_ROWS = {"vary": MOST_AXES, "tie": MOST_TIES, "overlay": MOST_OVERLAYS}


@dataclass(frozen=True)
class Control:
    """Two controls are equal when they look alike, whatever their values.

    A `variant` chooses which group of fields follows it, and `keys` picks a mapping's keys.
    `picks` chooses several values, and a `link` opens a scenario that this one holds.
    In a list of groups a `row` heads each group and removes it, and `add` appends one. A
    companion stands `beside` the control of that name, and a range `under` it.
    """

    path: Path
    kind: Kind
    label: str
    help: str = ""
    symbol: str = ""
    short_name: str = ""
    long_name: str = ""
    beside: str = ""
    unit: str = ""
    slider: tuple[float, float] | None = None
    log: bool = False
    whole: bool = False
    reaches_zero: bool = False
    empty: str = ""
    choices: Mapping[str, str] = field(default_factory=dict)
    half: bool = False
    advanced: bool = False
    hidden: bool = False
    optional: bool = False
    varied: bool = False
    takes_a_range: bool = False
    under: str = ""
    preview: Preview | None = None
    value: Any = field(default=None, compare=False)
    blanks: Mapping[str, Any] = field(default_factory=dict, compare=False)

    @property
    def name(self) -> str:
        return ".".join(map(str, self.path))

    @property
    def full_label(self) -> str:
        return full_label(self.path, self.label, self.symbol, self.long_name)


def describe(study: Study[Any], draft: Draft) -> list[Control]:
    """Every control, in the order of the fields, then the sweep's. The draft need not be valid."""
    draft, hooks = in_full(study, draft), study.form
    nodes = hiding(nodes_of(study.schema, draft), hooks.hidden_fields(draft))
    sweep = as_mapping(draft.get("sweep"))
    set_by_sweep = (str(row.get("field")) for x in ("vary", "tie") for row in as_rows(sweep.get(x)))
    varied = [full_name(numeric(nodes), field) for field in set_by_sweep]
    previews, controls, measures = hooks.previews(draft), [], study.measures(draft)
    of_ranges = list(_range_controls(draft, nodes, measures))
    taken = {"seed", str(as_mapping(draft.get("seek")).get("field")), *(x.under for x in of_ranges)}
    for node in nodes:
        item = _control(node, lambda name: hooks.choices_for(name, draft))
        if node.name in varied or node.name in previews:
            item = replace(item, varied=node.name in varied, preview=previews.get(node.name))
        if measures and node.shape == "number" and node.name not in taken and not varied:
            item = replace(item, takes_a_range=True)
        controls.append(item)
    return [*controls, *_sweep_controls(study, draft, numeric(nodes)), *of_ranges]


def _range_controls(draft: Draft, nodes: list[Node], measures: Sequence[str]) -> Iterator[Control]:
    for node, menu, under in placed(draft, nodes, measures):
        yield replace(_control(node, lambda _, menu=menu: menu), under=under)  # type: ignore[misc]


def _sweep_controls(
    study: Study[Any], draft: Draft, numbers: Mapping[str, Node]
) -> Iterator[Control]:
    if not (numbers and (measures := study.measures(draft))):
        return
    top, *inside = sweep_nodes(draft)
    choices = {
        NOTHING: tr("No sweep"),
        **{name: preset.label for name, preset in study.presets.items()},
        Sweep.__name__: tr("As set below") if top.value else tr("Choose what to vary"),
    }
    own = {"vary": [{}], "plot": list(measures[:1])}
    blanks = {**{name: name for name in choices}, NOTHING: None, Sweep.__name__: own}
    yield replace(_as_declared(top), choices=choices, value=top.value or NOTHING, blanks=blanks)

    fields = {name: x.full_label for name, x in numbers.items()}
    outcomes = {key: measure(key).label for key in measures}
    offers = {"sweep.vary.field": fields, "sweep.plot": outcomes, "sweep.against": outcomes}
    if inside:
        offers |= {"sweep.tie.field": fields, "sweep.overlay.curve": curves_offered(draft)}
    sweep = as_mapping(draft.get("sweep"))
    for node in inside:
        item = _control(node, lambda name: offers.get(name, {}))
        if item.kind == "add":
            rows = str(item.path[-1])
            item = replace(item, hidden=len(as_rows(sweep.get(rows))) >= _MOST_ROWS[rows])
        elif item.path[-1] == "formula":
            words = ", ".join(one_word_each(numbers))
            item = replace(item, help=tr("{help} It may use {words}.", help=item.help, words=words))
        yield item


def _control(node: Node, choices_for: ChoicesFor) -> Control:
    item = _as_declared(node)
    if node.shape in ("choice", "variant"):
        return _with_own_choices(item, node)
    if node.shape == "rows" and item.optional:
        return replace(
            item, blanks={item.label: defaults_of(node.groups[0]) if node.groups else {"": 0}}
        )
    if node.shape == "rows":
        title = title_of(node.groups[0])
        return replace(item, label=title, blanks={title: defaults_of(node.groups[0])})
    if node.shape not in ("mapping", "names", "text"):
        return item
    offered = choices_for(".".join(key for key in node.path if isinstance(key, str)))
    if node.shape == "mapping":
        choices = {**{key: key for key in node.value}, **offered}
        new: Any = [] if node.holds_lists else 1
        return replace(item, choices=choices, unit="", blanks={"entry": new})
    if node.shape == "names" and (offered or node.holds_lists):
        picked = as_names(node.value)
        return replace(
            item, kind="picks", value=picked, choices={x: x for x in picked} | {**offered}
        )
    if offered:
        # A menu that lacked its value would report that it had been emptied.
        own = {item.value: item.value} if isinstance(item.value, str) and item.value else {}
        choices = {
            **offered,
            **(own if item.value not in offered else {}),
            **({NOTHING: item.empty} if item.empty else {}),
        }
        return replace(item, kind="choice", choices=choices, value=item.value or NOTHING)
    return item


def _with_own_choices(item: Control, node: Node) -> Control:
    """Choosing a group beside literals sets the name of its class, for `after_edit` to fill in."""
    choices = {value: item.choices.get(value, str(value)) for value in node.literals}
    choices |= {NOTHING: item.empty} if node.shape == "choice" and item.empty else {}
    choices |= {group.__name__: title_of(group) for group in node.groups}
    if node.shape == "choice":
        return replace(
            item,
            choices=choices,
            value=NOTHING if item.value is None and item.empty else item.value,
        )
    blanks = {x.__name__: defaults_of(x) for x in node.groups}
    return replace(
        item, choices=choices, blanks={x: x for x in choices} if node.literals else blanks
    )


def _as_declared(node: Node) -> Control:
    kind: Any = _KINDS.get(node.shape, node.shape)
    facts = {"hidden": node.hidden, "whole": node.whole, "reaches_zero": node.reaches_zero}
    return Control(
        node.path, kind, node.title, node.help, value=node.value, **{**node.looks, **facts}
    )
