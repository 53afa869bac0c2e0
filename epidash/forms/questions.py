"""Edits that are held back until the user has said what they mean."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from pydantic import ValidationError

from epidash.core.drafts import as_mapping, as_rows
from epidash.core.fields import Draft
from epidash.formatting import all_of
from epidash.forms.editing import readings_of
from epidash.i18n import join, tr, trn
from epidash.sim.compartments import expression
from epidash.studies.compartmental import model_edits as edits
from epidash.studies.compartmental.custom_model import CustomModel

COMPARTMENTS = "model.compartments"
CONFIRMED = "confirmed"
"""Among an edit's values, it holds the name of the control whose question is answered."""
_CAN_TAKE_AWAY = re.compile(r"model\.(compartments|transitions\.\d+(\.rate)?)")


class Question(NamedTuple):
    """About the control `name`. Each of the `answers` is a label, and the values that it sets."""

    name: str
    text: str
    answers: tuple[tuple[str, Mapping[str, Any]], ...] = ()


def question_about(before: Draft, after: Draft, values: Mapping[str, Any]) -> Question | None:
    """`after` is the draft that `values` would make of `before`."""
    if not all(isinstance(draft.get("model"), dict) for draft in (before, after)):
        return None
    for name in filter(_CAN_TAKE_AWAY.fullmatch, values):
        question = _about_names(before, after) if name == COMPARTMENTS else None
        if not question and values.get(CONFIRMED) != name:
            question = _about_case(name, before, values) or _about_loss(name, before, after, values)
        if question:
            return question
    return None


def question_about_number(name: str, text: Any) -> Question | None:
    """In English “1,250” has two readings, and in Portuguese “1.250” has."""
    if not (isinstance(text, str) and (readings := readings_of(text))):
        return None
    whole, fraction = readings
    words = tr("Do you mean {whole} or {fraction}?", whole=whole, fraction=fraction)
    return Question(name, words, tuple((x, {name: x}) for x in readings))


def _undo(name: str, before: Draft) -> Mapping[str, Any]:
    if name == COMPARTMENTS:
        return {name: ", ".join(edits.compartments_of(before))}
    if name.endswith(".rate"):
        return {name: edits.transitions_of(before)[int(name.split(".")[2])].get("rate")}
    return {name: False}


def _about_names(before: Draft, after: Draft) -> Question | None:
    """A list that cannot be taken for a rename, an addition or a deletion."""
    names = edits.compartments_of(after)
    gone, new = edits.difference(edits.compartments_of(before), names)
    problem = _fault_in(names)
    if gone and new and len(gone) != len(new):
        problem = problem or tr(
            "Rename compartments in one step, and add or delete them in another."
        )
    if gone and (taken := [x for x in new if x in edits.parameters_of(before)]):
        problem = problem or tr("{name} is the name of a parameter. Choose another.", name=taken[0])
    undo = ((tr("Undo"), _undo(COMPARTMENTS, before)),)
    return Question(COMPARTMENTS, problem, undo) if problem else None


def _fault_in(names: list[str]) -> str:
    try:
        CustomModel.model_validate({"compartments": names})
    except ValidationError as error:
        own = [x for x in error.errors() if x["loc"] == ("compartments",)]
        if own:
            return str(own[0].get("ctx", {}).get("error", tr("There are too many compartments.")))
    return "" if names else tr("Name at least one compartment.")


def _about_case(name: str, before: Draft, values: Mapping[str, Any]) -> Question | None:
    """A new name in a rate that differs from a known one only in its case."""
    if not (name.endswith(".rate") and isinstance(rate := values[name], str)):
        return None
    known = [*edits.compartments_of(before), "N", *edits.parameters_of(before)]
    for word in (x for x in expression.words_in(rate) if x not in known):
        if meant := next((x for x in known if x.casefold() == word.casefold()), None):
            answers = (
                (tr("Use {name}", name=meant), {name: edits.rate_with(rate, {word: meant})}),
                (tr("Make {name} a parameter", name=word), {name: rate, CONFIRMED: name}),
            )
            text = tr(
                "There is no {word} in the model. Do you mean {meant}?", word=word, meant=meant
            )
            return Question(name, text, answers)
    return None


def _about_loss(
    name: str, before: Draft, after: Draft, values: Mapping[str, Any]
) -> Question | None:
    """An edit that takes with it more than the user pointed at."""
    gone, new = edits.difference(edits.compartments_of(before), edits.compartments_of(after))
    gone, lost = [] if new else gone, []
    if gone:
        kept = edits.transitions_of(after)
        flows = [_arrow(flow) for flow in edits.transitions_of(before) if flow not in kept]
        parameters, _ = edits.difference(edits.parameters_of(before), edits.parameters_of(after))
        if flows:
            lost.append(
                trn(
                    "the transition {names}",
                    "the transitions {names}",
                    len(flows),
                    names=join(", ", flows),
                )
            )
        if parameters:
            lost.append(
                trn(
                    "the parameter {names}",
                    "the parameters {names}",
                    len(parameters),
                    names=", ".join(parameters),
                )
            )
        people = as_mapping(before.get("initial"))
        lost += [tr("the people who start in {name}", name=x) for x in gone if people.get(x)]
        lost += [
            tr("the capacity of {name}", name=x)
            for x in gone
            if x in as_mapping(before.get("capacity"))
        ]
    for field, words in (
        ("interventions", tr("the intervention on {name}")),
        ("constraints", tr("the constraint on {name}")),
    ):
        earlier, rows = as_rows(before.get(field)), as_rows(after.get(field))
        if len(rows) < len(earlier):
            lost += [words.format(name=x.get("parameter")) for x in earlier if x not in rows]
    for field, words in (
        ("beta_by_place", tr("the places' own values of β")),
        ("seasonality", tr("the seasons")),
        ("sweep", tr("the sweep")),
    ):
        lost += [words] if before.get(field) and not after.get(field) else []
    if not lost:
        return None
    text = (
        tr("Deleting {names} also deletes {lost}.", names=_listed(gone), lost=_listed(lost))
        if gone
        else tr("This also deletes {lost}.", lost=_listed(lost))
    )
    answers = (
        (tr("Delete"), {name: values[name], CONFIRMED: name}),
        (tr("Keep it"), _undo(name, before)),
    )
    return Question(name, text, answers)


def _arrow(flow: Draft) -> str:
    return join(" → ", (flow.get("source") or tr("birth"), flow.get("target") or tr("death")))


def _listed(words: list[str]) -> str:
    *first, last = dict.fromkeys(words)
    return all_of([join(", ", first), last]) if first else last
