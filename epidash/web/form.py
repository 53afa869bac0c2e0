"""The form, drawn from a scenario's controls."""

import json
import math
from collections.abc import Mapping, Sequence
from typing import Any

import dash_mantine_components as dmc
import numpy as np
from dash import dcc, html

from epidash.core.drafts import is_list
from epidash.core.scenario import SINGLE_RUN
from epidash.forms.arrangement import in_order
from epidash.forms.controls import NOTHING, Control
from epidash.i18n import join, tr
from epidash.i18n.languages import current, translated
from epidash.inputs.text import fold
from epidash.scenarios.link import relative_link
from epidash.scenarios.registry import STUDIES
from epidash.settings import largest_upload
from epidash.web import previews
from epidash.web.markup import classes, data, named, upload

MOST_OPTIONS_SHOWN = 100
LONGEST_PLAIN_MENU = 30
_MANTISSAS = [*np.arange(10, 20), *np.arange(20, 40, 2), *np.arange(40, 100, 5)]


def sections(controls: Sequence[Control], errors: Mapping[str, str]) -> dict[str, list[Any]]:
    """The children of the form's two parts, by their ids."""
    parts: dict[str, list[Any]] = {"form-main": [], "form-advanced": []}
    beside = {item.beside: _companion(item, errors) for item in controls if item.beside}
    for item in in_order(controls):
        if not (item.hidden or item.beside):
            part = parts["form-advanced" if item.advanced else "form-main"]
            part.append(_field(item, errors.get(item.name, "")))
            part += [beside[item.name]] if item.name in beside else []
    return parts


def shown_values(controls: Sequence[Control]) -> dict[str, Any]:
    """What each input holds when the form is first drawn."""
    return {item.name: _shown(item) for item in controls if not item.hidden and item.kind != "link"}


def slider_stops(item: Control) -> list[float]:
    """The round values that a slider steps through."""
    assert item.slider is not None
    low, high = item.slider
    if item.log:
        powers = range(math.floor(math.log10(low)) - 1, math.ceil(math.log10(high)))
        values = [float(f"{mantissa}e{power}") for power in powers for mantissa in _MANTISSAS]
    else:
        step = 10.0 ** math.floor(math.log10((high - low) / 15))
        values = [round(i * step, 12) for i in range(round(low / step), round(high / step) + 1)]
    counted = item.whole or item.unit == "people"
    stops = {round(x) if counted else x for x in values if low <= x <= high}
    return sorted(stops | ({0} if item.reaches_zero else set()))


def _shown(item: Control) -> Any:
    value = item.value
    if item.kind == "numbers" and isinstance(value, list):
        return f"{current().list_separator} ".join(map(_number, value))
    if item.kind == "number":
        return _number(value)
    if item.kind == "names" and isinstance(value, list):
        return ", ".join(map(_text, value))
    if item.kind == "text" and isinstance(value, list) and all(map(is_list, value)):
        return "; ".join(" ".join(map(_text, row)) for row in value)
    if item.kind in ("numbers", "names", "text", "choice"):
        return _text(value)
    return value is True if item.kind == "switch" else value


def _number(value: Any) -> str:
    """With the reader's decimal mark. Text that could not be read stays as it was typed."""
    return _text(value) if isinstance(value, str) else current().number(_text(value))


def _text(value: Any) -> str:
    """Numbers keep every digit, so that an untouched box gives back the same scenario."""
    if isinstance(value, float) and math.isfinite(value):
        return (
            np.format_float_positional(value, trim="-")
            if 1e-7 <= abs(value) < 1e15 or not value
            else repr(value)
        )
    return "" if value is None else str(value)


def _field(item: Control, error: str) -> html.Div:
    if item.kind in ("row", "add"):
        return _row_button(item, error)
    if item.kind == "link":
        return _link(item, error)
    title: list[Any] = [item.label, html.Var(item.symbol)] if item.symbol else [item.label]
    heading = [html.Span(title), html.Small(item.unit)]
    if item.takes_a_range:
        hint = tr("Give it a range, if you are not sure of it")
        looks = {
            "className": "range-button",
            "title": hint,
            **named(tr("Give {full_label} a range", full_label=item.full_label)),
        }
        heading.append(html.Button("±", **looks))
    label = html.Div(heading, className="field-label")
    parts = [label, _input(item, error)]
    marks = data(field=item.name)
    if item.slider:
        marks |= data(stops=json.dumps(slider_stops(item)))
        parts.append(_host("slider", label=tr("{label} slider", label=item.label)))
    parts += [
        *_message(item, error),
        html.Div(tr("The sweep sets this.") if item.varied else item.help, className="field-help"),
        *(previews.parts_of(item.preview) if item.preview else ()),
    ]
    return html.Div(
        parts,
        className=classes(
            "field",
            f"field-{item.kind}",
            when={
                "field-half": item.half,
                "varied": item.varied,
                "idle": item.name == "sweep" and item.value == NOTHING,
            },
        ),
        key=item.name,
        **marks,
    )


def _companion(item: Control, errors: Mapping[str, str]) -> html.Div:
    label = html.Div([item.label, html.Small(item.unit)], className="field-label")
    parts = [label, _input(item, ""), *_message(item, errors.get(item.name, ""))]
    looks = {"className": "field field-number companion", **data(field=item.name)}
    return html.Div(parts, key=item.name, **looks)


def _row_button(item: Control, error: str) -> html.Div:
    does = data(action="row")
    parts: list[Any]
    if item.kind == "add" and item.optional:
        parts = [
            html.Button(
                tr("Add {label}", label=item.label.lower()),
                className="chip",
                title=item.help,
                **does,
            )
        ]
    elif item.kind == "add":
        parts = [
            dmc.Button(
                tr("Add {label}", label=item.label.lower()),
                variant="default",
                size="xs",
                fullWidth=True,
                **does,
            )
        ]
    else:
        remove = html.Button(
            tr("Remove"),
            className="tool",
            **named(tr("Remove {label}", label=item.label.lower())),
            **does,
        )
        parts = [
            html.Div(item.label, className="field-label"),
            remove,
            _host("caption"),
        ]
    looks = {"className": f"field field-{item.kind}", "key": item.name, **data(field=item.name)}
    return html.Div([*parts, *_message(item, error)], **looks)


def _link(item: Control, error: str) -> html.Div:
    parts: list[Any] = _message(item, error)
    if isinstance(item.value, dict) and str(item.value.get("study")) in STUDIES:
        parts.insert(0, html.A(item.label, href=relative_link(item.value), **data(action="open")))
    return html.Div(parts, className="field field-link", key=item.name, **data(field=item.name))


def _message(item: Control, error: str) -> list[html.Div]:
    """A message may be a question, whose answers the page puts under it."""
    marks = data(advanced=item.advanced)
    message = html.Div(error, id=_id("error", item), className="field-error", role="alert", **marks)
    may_ask = item.path[0] == "model" or item.kind == "number"
    return [message, _host("answers")] if may_ask else [message]


def _host(kind: str, **facts: str) -> html.Div:
    """A place for a script in `assets/controls/` to fill. Its key stops React from reusing it."""
    return html.Div(className=kind, key=kind, **data(**facts))


def _id(role: str, item: Control) -> dict[str, str]:
    return {"role": role, "name": item.name}


def _input(item: Control, error: str) -> Any:
    spoken = join(" ", filter(None, [item.label, item.symbol, item.unit and "(" + item.unit + ")"]))
    common = {"id": _id("value", item), "value": _shown(item), **named(spoken)}
    options = [{"value": str(value), "label": label} for value, label in item.choices.items()]
    if item.name == "model" and item.value == "CustomModel":
        options[-1]["label"] = tr("Your own model")
    if item.name == "ages.country":
        options.sort(key=lambda option: fold(translated(option["label"])))
    short = len("".join(map(translated, item.choices.values()))) < 40
    side_by_side = len(options) == 2 and short and not item.half
    match item.kind:
        case "number":
            return _host("box", label=spoken, empty=item.empty)
        case "switch":
            return dmc.Switch(id=_id("switch", item), checked=_shown(item), **named(spoken))
        case "variant" | "choice" if side_by_side and item.path[0] not in SINGLE_RUN:
            return dmc.SegmentedControl(data=options, fullWidth=True, size="xs", **common)
        case "variant" | "choice":
            is_long = len(options) > LONGEST_PLAIN_MENU
            search = ("searchable", "clearSearchOnFocus", "selectFirstOptionOnChange")
            common |= dict.fromkeys(search, is_long)
            return dmc.Select(data=options, allowDeselect=False, **common)
        case "keys" | "picks":
            return dmc.MultiSelect(
                data=options,
                searchable=True,
                limit=MOST_OPTIONS_SHOWN,
                hidePickedOptions=True,
                selectFirstOptionOnChange=True,
                # Left undefined, it would fall back on its first letter at each redraw.
                searchValue="",
                placeholder=tr("{empty}, or add…", empty=item.empty) if item.empty else tr("Add…"),
                **common,
            )
        case "file":
            return _file_input(item)
    # Words can reshape the form, so they count once they are finished.
    common["debounce"] = item.kind in ("text", "names")
    return dmc.TextInput(placeholder=item.empty, error=bool(error), autoComplete="off", **common)


def _file_input(item: Control) -> html.Div:
    name = item.value.get("name") if isinstance(item.value, dict) else None
    return html.Div(
        [
            upload(
                _id("upload", item),
                dmc.Button(tr("Choose or drop a file"), variant="default", fullWidth=True),
                largest_upload(),
            ),
            dmc.Button(tr("Paste"), variant="default", **data(action="paste")),
            html.Div(str(name or ""), id=_id("filename", item), className="file-name"),
            *(
                [
                    html.Button(
                        tr("Remove"),
                        className="tool",
                        **named(tr("Remove {label}", label=item.label.lower())),
                        **data(action="unfile"),
                    )
                ]
                if name and item.empty
                else []
            ),
            dcc.Store(id=_id("file", item)),
        ],
        className="file",
    )
