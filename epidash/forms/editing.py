"""Put the values of a form into a draft."""

import copy
import re
from collections.abc import Mapping
from typing import Any

from epidash.core.drafts import as_mapping, as_rows, defaults_of, place_of
from epidash.core.fields import Draft
from epidash.core.scenario import SINGLE_RUN
from epidash.core.study import Study
from epidash.forms.controls import Control, describe
from epidash.forms.ranges.edits import with_range_edits
from epidash.i18n.languages import current
from epidash.scenarios.shorthand import in_full
from epidash.studies.compartmental.model_edits import carried_through

_AMBIGUOUS = r"[1-9]\d{0,2},\d{3}"


def apply_values(
    study: Study[Any],
    draft: Draft,
    values: Mapping[str, Any],
    controls: list[Control] | None = None,
) -> Draft:
    """The draft after the form's `values`, keyed by control name, are put into it.

    A caller that has described the draft already can pass its `controls`.
    """
    before = defaults_of(study.schema) | in_full(study, draft)
    after, controls = copy.deepcopy(before), controls or describe(study, before)
    # Backwards, so that a variant or a set of keys acts after the controls inside it.
    for item in reversed(controls):
        parent, key = place_of(after, item.path)
        value = values.get(item.name, item.value)
        if item.kind == "variant":
            parent[key] = parent.get(key) if value == item.value else item.blanks[value]
        elif item.optional and item.kind in ("add", "row"):
            if value:
                parent[key] = next(iter(item.blanks.values()), None)
        elif item.kind == "add":
            added = [value] if isinstance(value, dict) else item.blanks.values() if value else ()
            parent[key] = [*as_rows(parent.get(key)), *added]
        elif item.kind == "row":
            if value:
                del parent[key]
        elif item.kind == "keys":
            entries = as_mapping(value if isinstance(value, dict) else parent.get(key))
            parent[key] = {
                x: entries.get(x, values.get(f"{item.name}.{x}", item.blanks["entry"]))
                for x in value
            }
        else:
            parent[key] = _parse(item, value)
    if all(isinstance(x.get("model"), dict) for x in (before, after)):
        before, after = carried_through(before, after)
    if isinstance(after.get("sweep"), str):
        after = in_full(study, after | copy.deepcopy(study.presets[after["sweep"]].fields))
    elif isinstance(after.get("sweep"), dict):
        _suggest_ranges(
            as_mapping(before.get("sweep")), after["sweep"], _sweepable(controls), values
        )
    after, defaults = study.form.after_edit(before, after), defaults_of(study.schema)
    after = after | {name: defaults[name] for name in study.schema.unused(after)}
    rows = (x for x in controls if x.kind == "row" and isinstance(x.path[-1], int))
    return with_range_edits(
        study, before, after, values, [x.name for x in rows if values.get(x.name)]
    )


def _sweepable(controls: list[Control]) -> dict[str, Control]:
    shown = (item for item in controls if not item.hidden and item.path[0] not in SINGLE_RUN)
    return {item.name: item for item in shown if item.kind in ("number", "numbers")}


def _suggest_ranges(
    before: Draft, sweep: Draft, numbers: Mapping[str, Control], values: Mapping[str, Any]
) -> None:
    """A new axis takes an unused field, and a newly chosen field brings its slider's range."""
    axes = sweep["vary"] = as_rows(sweep.get("vary"))
    for index, axis in enumerate(axes):
        if not axis.get("field"):
            taken = [other.get("field") for other in axes]
            axis["field"] = next((name for name in numbers if name not in taken), None)
        elif values.get(f"sweep.vary.{index}.field") is None:
            continue
        earlier = [each.get("field") for each in as_rows(before.get("vary"))][index : index + 1]
        if (item := numbers.get(str(axis["field"]))) and earlier != [item.name]:
            now = item.value if isinstance(item.value, int | float) and item.value > 0 else 1
            start, stop = item.slider or (now / 2, now * 2)
            scale = "log" if item.log and start > 0 else "linear"
            axis.update(scale=scale, start=start, stop=stop, points=4 if index else 9, values=None)


def _parse(item: Control, value: Any) -> Any:
    if not isinstance(value, str):
        return value
    if item.kind == "names":
        return re.findall(r"[^\s,;]+", value)
    if not value.strip():
        return None
    if item.kind == "numbers":
        # Commas separate, unless they are decimal commas: "0,1; 0,2" or "0,1 0,2".
        marks = r"[;,\s]+" if "." in value or re.search(r",\d+,\d", value) else r"[;\s]+"
        return [read_number(word.strip(",")) for word in re.split(marks, value) if word.strip(",")]
    return read_number(value) if item.kind == "number" else value


def _as_in_english(text: str) -> str:
    plain = "".join(text.split()).replace("−", "-")
    return plain.translate(str.maketrans(".,", ",.")) if current().decimal == "," else plain


def readings_of(text: str) -> tuple[str, ...]:
    """The two ways to write an ambiguous number that leave no doubt. Any other text has none.

    >>> readings_of("1,250"), readings_of("1,25")
    (('1250', '1.25'), ())
    """
    if not re.fullmatch(_AMBIGUOUS, plain := _as_in_english(text)) or plain.endswith(",000"):
        return ()
    return plain.replace(",", ""), plain.replace(",", current().decimal).rstrip("0")


def read_number(text: str) -> float | str:
    """What was typed as a number in the reader's language, or unchanged for validation to refuse.

    >>> [read_number(text) for text in ("1e4", "0,25", "1,000,000", "1,500", "ten")]
    [10000, 0.25, 1000000, '1,500', 'ten']
    >>> [read_number(text) for text in ("1/5", "1 / 2,5", "1/0", "1/2/3", "1 1/2")]
    [0.2, 0.4, '1/0', '1/2/3', '1 1/2']
    """
    if text.count("/") == 1 and not re.search(r"\d\s+\d", text):
        top, bottom = map(read_number, text.split("/"))
        if isinstance(top, str) or isinstance(bottom, str) or not bottom:
            return text
        return int(share) if (share := top / bottom).is_integer() else share
    plain = _as_in_english(text)
    if re.fullmatch(r"[1-9]\d{0,2}((,\d{3}){2,}|(,\d{3})+\.\d+|,000)", plain):
        plain = plain.replace(",", "")
    elif not re.fullmatch(_AMBIGUOUS, plain):
        plain = plain.replace(",", ".")
    if not re.fullmatch(r"[-+]?(\d{1,30}\.?\d*|\.\d+)([eE][-+]?\d{1,2})?", plain):
        return text
    return int(number) if (number := float(plain)).is_integer() else number
