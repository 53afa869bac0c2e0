"""Which controls come first, and which of them tell one scenario from another."""

from collections.abc import Sequence
from dataclasses import replace

from epidash.core.drafts import as_mapping
from epidash.core.fields import Draft
from epidash.core.scenario import SINGLE_RUN
from epidash.forms.companions import captions_of
from epidash.forms.controls import Control, describe
from epidash.i18n import fill, tr
from epidash.i18n.languages import translated
from epidash.scenarios import loading
from epidash.studies.compartmental.planning.fields import PLANNING_FIELDS
from epidash.studies.compartmental.planning.form import band_labels

LONGEST_PIN_NAME = 60


def in_order(controls: Sequence[Control]) -> list[Control]:
    """The sweep leads, measures follow the rates, and a model's list of transitions ends."""
    rates = [at for at, item in enumerate(controls) if item.path[0] == "parameters"]

    def rank(entry: tuple[int, Control]) -> float:
        at, item = entry
        if item.path[0] in SINGLE_RUN:
            return -1
        if item.path[0] == "interventions" and rates:
            return rates[-1] + 0.5
        if item.path[0] in PLANNING_FIELDS and rates:
            # What is in use comes first, and the buttons that add the rest stand together.
            return rates[-1] + (0.7 if item.kind == "add" and len(item.path) == 1 else 0.6)
        return len(controls) if item.path[:2] == ("model", "transitions") else at

    ordered = [item for _, item in sorted(enumerate(controls), key=rank)]
    names = {item.name for item in ordered}
    ranges = [item for item in ordered if item.under in names]
    own = (item for item in ordered if item.under not in names)
    return [x for item in own for x in (item, *(y for y in ranges if y.under == item.name))]


def with_band_names(controls: Sequence[Control], draft: Draft) -> list[Control]:
    """A box with a value for each age band says which bands those are."""
    bands = as_mapping(draft.get("ages")).get("bands")
    if not (isinstance(bands, list) and all(type(age) is int for age in bands)):
        return list(controls)
    order = tr("In order of age: {names}.", names=", ".join(band_labels(bands)))
    titles = {x.path[1]: x.full_label for x in controls if x.path[0] == "parameters"}
    return [
        replace(
            item,
            label=titles.get(item.path[-1], item.label),
            help=fill("{help} {order}", help=item.help, order=order).strip(),
        )
        if item.path[0] == "ages" and item.kind in ("numbers", "text") and item.name != "ages.bands"
        else item
        for item in controls
    ]


def differing(controls: Sequence[Control], other: Draft) -> list[Control]:
    """The controls on show that `other` lacks, or has with another value."""
    values = {item.name: item.value for item in describe(loading.study_of(other), other)}
    shown = (item for item in in_order(controls) if not item.hidden and item.kind != "add")
    return [item for item in shown if values.get(item.name, ...) != item.value]


def name_for(draft: Draft, earlier: Sequence[Draft], otherwise: str) -> str:
    """A name made of what sets a draft apart from each of the `earlier` ones, the last first.

    It is in the reader's language, as a name that they typed would be.
    """
    controls, phrases = describe(loading.study_of(draft), draft), []
    for other in reversed(earlier):
        if other.get("interventions") and not draft.get("interventions"):
            phrases.append(tr("no intervention"))
        known = {item.name for item in describe(loading.study_of(other), other)}
        news = differing(controls, other)
        phrases += [_phrase(x, draft) for x in news if x.name in known or x.kind == "row"]
    name = ""
    for phrase in dict.fromkeys(map(translated, filter(None, phrases))):
        longer = f"{name}, {phrase}" if name else phrase
        name = longer if len(longer) <= LONGEST_PIN_NAME else name
    # A Greek letter is a symbol, and keeps its case.
    return (
        name[0].upper() + name[1:] if name[:1].isascii() and name[1:2].isalpha() else name
    ) or otherwise


def _phrase(item: Control, draft: Draft) -> str:
    if item.path[0] == "interventions":
        caption = translated(captions_of(draft).get(".".join(item.name.split(".")[:2]), ""))
        return caption[:1].lower() + caption[1:].replace(", from", " from")
    if item.kind == "row" and item.optional:
        return item.label.lower()
    if item.path[0] == "sweep":
        return tr("sweep") if draft.get("sweep") else tr("no sweep")
    if item.path[0] in ("uncertainty", "seek"):
        return tr("with ranges") if item.path[0] == "uncertainty" else tr("sought")
    if item.kind == "number" and isinstance(item.value, int | float):
        return fill(
            "{symbol} = {value:,.7g}",
            symbol=item.symbol or item.short_name or item.label,
            value=item.value,
        )
    if item.kind in ("choice", "variant"):
        is_own = item.name == "model" and isinstance(draft["model"], dict)
        label = item.choices.get(item.value, "")
        return (
            tr("own model")
            if is_own
            else translated(label).partition(":")[0]
            if item.name == "model"
            else label
        )
    if item.kind in ("keys", "picks", "names"):
        return " + ".join(map(str, item.value or ()))
    if item.kind == "file" and isinstance(item.value, dict):
        return str(item.value.get("name"))
    if item.kind == "switch":
        return fill(
            "{label}: {value}",
            label=item.label,
            value=(tr("Yes") if item.value else tr("No")).lower(),
        )
    return ""
