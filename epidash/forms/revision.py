"""One round of edits: the form's values, its companions, its shortcuts and its questions."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from epidash.core.fields import Draft
from epidash.errors import InputError
from epidash.forms.companions import R0, with_companion
from epidash.forms.controls import Control
from epidash.forms.editing import apply_values
from epidash.forms.questions import Question, question_about, question_about_number
from epidash.forms.shortcuts import with_shortcuts
from epidash.scenarios import loading


class Revision(NamedTuple):
    """The `draft` has every edit but those `held` back, each of which has a question.

    The page sends held values again with its next request, so they stay wrong until answered.
    """

    draft: Draft
    held: dict[str, Any]
    questions: list[Question]


def revise(
    draft: Draft, drawn: Sequence[Control], values: Mapping[str, Any], held: Mapping[str, Any]
) -> Revision:
    by_name, study = {item.name: item for item in drawn}, loading.study_of(draft)
    values = _still_held(held, values, by_name) | dict(values)
    boxes = (x for x in values if x in by_name and by_name[x].kind == "number")
    questions = [x for name in boxes if (x := question_about_number(name, values[name]))]
    doubtful = {question.name for question in questions}
    fields, edited = [item for item in drawn if not item.beside], draft
    while own := {x: values[x] for x in values if all(x != each.name for each in questions)}:
        edited = apply_values(study, draft, own, fields)
        if not (question := question_about(draft, edited, own)):
            break
        questions.append(question)
        edited = draft
    # R₀ goes last, since it must hold whatever else is set.
    for name in sorted(values, key=lambda name: name == R0):
        if name in by_name and by_name[name].beside and name not in doubtful:
            try:
                edited = with_companion(edited, by_name[name], str(values[name]))
            except InputError as error:
                questions.append(Question(name, str(error)))
    edited = with_shortcuts(edited, values)
    return Revision(edited, {each.name: values[each.name] for each in questions}, questions)


def _still_held(
    held: Mapping[str, Any], values: Mapping[str, Any], controls: Mapping[str, Control]
) -> dict[str, Any]:
    """A held value outlasts an edit of other numbers. Anything more might change its meaning."""
    if any(name not in controls or controls[name].kind != "number" for name in values):
        return {}
    return {
        name: value
        for name, value in held.items()
        if name in controls and controls[name].beside not in values
    }
