"""Walk through a draft's fields, however they nest. The draft need not be valid.

Validation, sweeps, comparisons and the form all learn from this which fields a scenario has.
"""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic.fields import FieldInfo

from epidash.core.drafts import Path, as_mapping, as_rows, defaults_of
from epidash.core.fields import Draft, Fields, control
from epidash.core.files import DataFile
from epidash.core.range_fields import Seek, Uncertainty
from epidash.core.scenario import SINGLE_RUN, Scenario
from epidash.core.sweep_fields import Sweep
from epidash.i18n import declared, fill, tr

Shape = Literal[
    "number", "numbers", "names", "choice", "switch", "text", "file", "variant", "mapping",
    "scenario", "row", "rows",
]  # fmt: skip
"""A `variant` holds one of several groups of fields. `rows` is a list of groups, each a `row`."""


@dataclass(frozen=True)
class Node:
    """One field. `looks` is what its `control(...)` declares.

    A choice or a variant may take any of `literals`, and a variant or a list any of `groups`. A
    variant's `value` is the literal, or the name of the group's class.
    """

    path: Path
    shape: Shape
    title: str
    help: str
    looks: Mapping[str, Any]
    value: Any = None
    hidden: bool = False
    whole: bool = False
    reaches_zero: bool = False
    literals: tuple[Any, ...] = ()
    groups: tuple[type[Fields], ...] = ()
    holds_lists: bool = False
    bounds: tuple[float, float] = (-math.inf, math.inf)

    @property
    def name(self) -> str:
        return ".".join(map(str, self.path))

    @property
    def full_label(self) -> str:
        return full_label(self.path, self.title, self.looks["symbol"], self.looks["long_name"])

    @property
    def short_label(self) -> str:
        """Its name before “= 3”."""
        in_a_row = any(isinstance(key, int) for key in self.path)
        title = self.title.lower() if in_a_row else self.title
        return self.looks["symbol"] or self.looks["short_name"] or title


_ROW_NAMES = {
    "groups": tr("Group"),
    "constraints": tr("Constraint"),
    "also": tr("Further counts"),
    "observed": tr("Data"),
}
"""Where a list's name, in the singular, is no title that a catalogue has already."""


def full_label(path: Path, title: str, symbol: str, long_name: str = "") -> str:
    """A field's name where its neighbours are not there to explain it.

    >>> full_label(("interventions", 0, "factor"), "Factor", "")
    'Intervention 1: factor'
    """
    row = next((at for at, key in enumerate(path) if isinstance(key, int)), None)
    label = fill("{title} {symbol}", title=title, symbol=symbol) if symbol else title
    if long_name:
        return (
            long_name
            if row is None or "{row}" not in long_name
            else long_name.format(row=int(path[row]) + 1)
        )
    if row is None:
        return label
    group = _ROW_NAMES.get(name := str(path[row - 1])) or declared(
        name.removesuffix("s").capitalize()
    )
    return fill("{group} {row}: {label}", group=group, row=int(path[row]) + 1, label=label.lower())


def nodes_of(schema: type[Scenario], draft: Draft) -> list[Node]:
    """In the order of the fields, with the seed last and without those in `SINGLE_RUN`."""
    nodes = hiding(_group(schema, draft, (), False), schema.estimated(draft))
    return sorted(nodes, key=lambda node: node.name == "seed")


def sweep_nodes(draft: Draft) -> list[Node]:
    """The sweep as a variant, and then its fields if the draft has one."""
    sweep = draft.get("sweep")
    top = _node(Scenario.model_fields["sweep"], ("sweep",), None, False)
    top = replace(top, shape="variant", groups=(Sweep,), value=Sweep.__name__ if sweep else None)
    return [top, *(_group(Sweep, as_mapping(sweep), ("sweep",), False) if sweep else ())]


def range_nodes(draft: Draft) -> list[Node]:
    """The fields of the draft's search and of its ranges, each group after a row of its own."""
    nodes = []
    for name, group in (("seek", Seek), ("uncertainty", Uncertainty)):
        if draft.get(name) is not None:
            top = _node(Scenario.model_fields[name], (name,), None, False)
            nodes += [
                replace(top, shape="row"),
                *_group(group, as_mapping(draft[name]), (name,), False),
            ]
    return nodes


def hiding(nodes: Iterable[Node], names: Collection[str]) -> list[Node]:
    """With the named fields hidden, and all inside them."""
    prefixes = tuple(f"{name}." for name in names)
    return [replace(x, hidden=True) if f"{x.name}.".startswith(prefixes) else x for x in nodes]


def numeric(nodes: Iterable[Node]) -> dict[str, Node]:
    """The fields that a sweep can vary, by name."""
    return {x.name: x for x in nodes if x.shape in ("number", "numbers") and not x.hidden}


def title_of(group: type[Fields]) -> str:
    return declared(group.model_config.get("title") or "") or group.__name__


def _group(fields: type[Fields], draft: Draft, path: Path, advanced: bool) -> Iterator[Node]:
    draft = {**defaults_of(fields), **draft}
    unused = fields.unused(draft)
    for name, info in fields.model_fields.items():
        if path or name not in SINGLE_RUN:
            node = _node(info, (*path, name), draft[name], advanced)
            for inner in _field(node, info, fields.entries(name, draft)):
                yield replace(inner, hidden=True) if name in unused else inner


def _field(node: Node, info: FieldInfo, entries: type[Fields] | None) -> Iterator[Node]:
    first, *_ = members = _members(info.annotation)
    groups = tuple(x for x in members if _is_group(x))
    inside, advanced = as_mapping(node.value), node.looks["advanced"]
    if node.hidden and groups and node.value is None:
        return
    if node.looks["optional"] and (node.value is None or (not groups and not inside)):
        yield replace(node, shape="rows", value=None, groups=groups)
    elif node.looks["optional"] and groups:
        yield replace(node, shape="row", value=None)
        yield from _group(groups[0], inside, node.path, advanced)
    elif entries:
        yield from _group(entries, inside, node.path, advanced)
    elif get_origin(first) in (tuple, list) and _is_group(row := get_args(first)[0]):
        yield from _rows(node, row)
    elif groups == (DataFile,):
        yield replace(node, shape="file")
    elif groups and get_origin(first) is Literal:
        is_group = isinstance(node.value, Mapping)
        chosen = max(groups, key=lambda group: _likeness(group, inside))
        value = chosen.__name__ if is_group else str(node.value)
        yield replace(node, shape="variant", value=value, literals=get_args(first), groups=groups)
        yield from _group(chosen, inside, node.path, advanced) if is_group else ()
    elif groups:
        chosen = max(groups, key=lambda group: _likeness(group, inside))
        if len(groups) > 1:
            yield replace(node, shape="variant", value=chosen.__name__, groups=groups)
        yield from _group(chosen, inside, node.path, advanced)
    elif get_origin(first) is dict:
        yield from _mapping(node, _members(get_args(first)[1])[0])
    else:
        yield _plain(node, first, info)


def _rows(node: Node, group: type[Fields]) -> Iterator[Node]:
    advanced = node.looks["advanced"]
    for index, row in enumerate(as_rows(node.value)):
        path = (*node.path, index)
        yield Node(
            path,
            "row",
            fill("{title} {row}", title=title_of(group), row=index + 1),
            "",
            control(advanced=advanced),
        )
        yield from _group(group, row, path, advanced)
    yield replace(node, shape="rows", value=None, groups=(group,))


def _mapping(node: Node, kind: Any) -> Iterator[Node]:
    entries, holds_lists = as_mapping(node.value), get_origin(kind) is tuple
    shape = _shape_of_list(kind) if holds_lists else "number"
    yield replace(node, shape="mapping", value=list(entries), holds_lists=holds_lists)
    empty = tr("Any") if shape == "names" else ""
    looks = control(unit=node.looks["unit"], advanced=node.looks["advanced"], empty=empty)
    for key, value in entries.items():
        own = looks | {"long_name": fill("{title}: {key}", title=node.title, key=key)}
        yield Node((*node.path, key), shape, key, "", own, value, holds_lists=holds_lists)


def _shape_of_list(kind: Any) -> Shape:
    """A list of lists is typed as text."""
    item = _members(get_args(kind)[0])[0]
    return "names" if item is str else "text" if get_origin(item) is tuple else "numbers"


def _plain(node: Node, kind: Any, info: FieldInfo) -> Node:
    if get_origin(kind) is Mapping:
        return replace(node, shape="scenario")
    if get_origin(kind) is Literal:
        # A field with one choice needs no control, unless it has a label to show.
        idle = len(get_args(kind)) == 1 and not node.looks["choices"]
        return replace(node, shape="choice", literals=get_args(kind), hidden=node.hidden or idle)
    if get_origin(kind) in (tuple, list):
        return replace(node, shape=_shape_of_list(kind))
    if kind in (int, float):
        zero = any(getattr(rule, "ge", None) == 0 for rule in info.metadata)
        return replace(
            node, shape="number", whole=kind is int, reaches_zero=zero, bounds=_bounds(info)
        )
    return replace(node, shape="switch") if kind is bool else node


def _bounds(info: FieldInfo) -> tuple[float, float]:
    rules = {
        x: getattr(y, x) for y in info.metadata for x in ("ge", "gt", "le", "lt") if hasattr(y, x)
    }
    return rules.get("ge", rules.get("gt", -math.inf)), rules.get("le", rules.get("lt", math.inf))


def _node(info: FieldInfo, path: Path, value: Any, advanced: bool) -> Node:
    extra = info.json_schema_extra
    looks = {**control(), **(extra if isinstance(extra, dict) else {})}
    looks["advanced"] |= advanced
    looks |= {x: declared(looks[x]) for x in ("short_name", "long_name", "unit", "empty")}
    looks["choices"] = {value: declared(label) for value, label in looks["choices"].items()}
    title, help = declared(info.title or "") or str(path[-1]), declared(info.description or "")
    return Node(path, "text", title, help, looks, value, hidden=looks["hidden"])


def _is_group(kind: Any) -> bool:
    return isinstance(kind, type) and issubclass(kind, Fields)


def _likeness(group: type[Fields], values: Draft) -> tuple[bool, int]:
    """A group's `kind` tells it from the others or, without one, the names of its fields do."""
    kind = group.model_fields["kind"].default if "kind" in group.model_fields else None
    return kind == values.get("kind"), len(values.keys() & group.model_fields.keys())


def _members(annotation: Any) -> list[Any]:
    """The types that a field can hold, apart from None."""
    origin = get_origin(annotation)
    if origin is Annotated:
        return _members(get_args(annotation)[0])
    if origin in (Union, UnionType):
        return [x for member in get_args(annotation) for x in _members(member)]
    return [] if annotation is NoneType else [annotation]
