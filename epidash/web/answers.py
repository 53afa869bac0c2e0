"""The server's side of the page: a request about a scenario in, what to show out.

A request either opens an `address`, or edits a `draft` with the form's `values`. The answer shows
whatever the cache holds, after computing the rest if that is quick. Anything longer is left to
the background job, which only fills the cache, so there is one way for a result to be drawn.

A `brief` answer stops at the headlines and the main chart. The page asks for its `details` later.
"""

import base64
import contextlib
from dataclasses import replace
from typing import Any
from urllib.parse import urlsplit

from epidash.core.fields import Draft
from epidash.core.files import DataFile
from epidash.core.scenario import SINGLE_RUN, Scenario
from epidash.errors import InputError, ScenarioError, excerpt
from epidash.forms import companions
from epidash.forms.arrangement import differing, name_for, with_band_names
from epidash.forms.controls import Control, describe
from epidash.forms.revision import Revision, revise
from epidash.forms.shortcuts import disease_of
from epidash.i18n import tr
from epidash.i18n.languages import localised
from epidash.jobs import limits
from epidash.jobs.job import Job
from epidash.scenarios import link, loading, sweeps
from epidash.scenarios.pins import EXAMPLE_PINS
from epidash.studies.compartmental.planning.fields import PLANNING_FIELDS
from epidash.views.tabs import TABS
from epidash.views.wording import in_words, say
from epidash.web import form, results
from epidash.web.diagram import diagram_of

Message = dict[str, Any]

WORTH_MENTIONING = 0.25
"""The share of a run that the cache must hold for the page to offer Resume in place of Run."""
LONGEST_UNASKED = 60
"""Seconds. A link to a longer run shows its cost, and waits for Run."""


def answer(request: Message) -> Message:
    opening = "address" in request
    draft = _opened(request) if opening else request["draft"]
    values, held = request.get("values") or {}, request.get("held") or {}
    drawn = None if opening else _controls_of(draft)
    revision = revise(draft, drawn, values, held) if drawn else Revision(draft, {}, [])
    job, errors = _checked(revision.draft)
    scenario = job.scenario if job else None
    draft = scenario.as_draft() if scenario else revision.draft
    errors |= {question.name: question.text for question in revision.questions}
    controls = [
        replace(item, value=revision.held[item.name]) if item.name in revision.held else item
        for item in _controls_of(draft, scenario)
    ]

    reply: Message = {
        "study": draft["study"],
        "tab": TABS[draft["study"]].parent or draft["study"],
        "draft": draft,
        "errors": errors,
        "held": revision.held,
        "questions": [question._asdict() for question in revision.questions],
        "captions": companions.captions_of(draft),
        "offers": _offers(draft, controls),
        "placeName": say(loading.study_of(draft).form.place_in(draft)),
        "reveal": [
            {"name": x.name, "advanced": x.advanced}
            for x in _to_reveal(request, draft["study"], controls)
        ],
    }
    if draft["study"] != request.get("study"):
        reply["frame"] = results.frame(TABS[draft["study"]])
    tab = TABS[draft["study"]]
    if opening or tab.explanation(draft) != tab.explanation(request["draft"]):
        reply["about"] = results.about(tab.explanation(draft), tab.study)
    reply["basis"] = tab.basis_of(draft)
    if opening or draft.get("model") != request["draft"].get("model"):
        reply["diagram"] = diagram_of(draft)
    let_go = held.keys() - revision.held.keys() - values.keys()
    if (
        drawn is None
        or request.get("redraw")
        or let_go
        or _must_redraw(drawn, controls, held | values)
    ):
        reply["form"] = form.sections(controls, errors)
        reply["values"] = form.shown_values(controls)
    else:
        reply["numbers"] = form.shown_values([x for x in controls if x.kind == "number"])
    if job and not revision.held:
        reply |= _state_of(job, request)
    return reply


def _controls_of(draft: Draft, scenario: Scenario | None = None) -> list[Control]:
    controls = with_band_names(describe(loading.study_of(draft), draft), draft)
    return controls + companions.companions_of(controls, draft, scenario)


def _offers(draft: Draft, controls: list[Control]) -> Message | None:
    if not companions.has_r0(draft):
        return None
    r0 = next((item.value for item in controls if item.name == companions.R0), None)
    return {"disease": disease_of(draft, r0), "lockdown": companions.contact_parameter(draft)}


def _to_reveal(request: Message, study: str, controls: list[Control]) -> list[Control]:
    """The controls of what was just added, or those in which a link differs from its tab."""
    own = [item for item in controls if not item.beside]
    if "address" not in request:
        if "ask_backwards" in (request.get("values") or {}):
            return [item for item in own if item.path[0] == "seek"]
        values = request.get("values") or {}
        added = {"interventions" if x == "lockdown" else x for x in values if values[x]}
        added &= {"interventions", *PLANNING_FIELDS}
        news = differing(own, request["draft"]) if added else []
        return [item for item in news if item.path[0] in added]
    if study == "compare" or not urlsplit(request["address"]).fragment:
        return []
    news = differing(own, _opening_of(study))
    firsts = (x for field in ("sweep", "seek", "interventions") for x in news if x.path[0] == field)
    return list({item.name: item for item in (*firsts, *news)}.values())


def _opening_of(study: str) -> Draft:
    return loading.validate(TABS[study].first_draft()).as_draft()


def name_pin(request: Message) -> Message:
    """A name that tells a draft from its tab's opening, and from the last pin of its study."""
    draft = loading.validate(request["draft"]).as_draft()
    tab, others = TABS[draft["study"]], [_opening_of(draft["study"])]
    if request.get("last"):
        with contextlib.suppress(InputError):
            others.append(loading.validate(request["last"]).as_draft())
    return {
        "name": name_for(
            draft, others, tr("{variant}, as it opens", variant=tab.variant or tab.label)
        )
    }


def _must_redraw(drawn: list[Control], controls: list[Control], values: Message) -> bool:
    """Whether the form has another shape, or an edit has changed another control.

    Boxes for numbers follow by themselves.
    """
    if controls != drawn:
        return True
    was, now = form.shown_values(drawn), form.shown_values(controls)
    variants = {item.name for item in controls if item.kind == "variant"}
    numbers = {item.name for item in controls if item.kind == "number"}
    if any(item.kind == "file" and item.name in values for item in controls):
        return True
    return any(
        value != values.get(name, was[name])
        for name, value in now.items()
        if name in variants or name not in {*values, *numbers}
    )


def _opened(request: Message) -> Draft:
    """The scenario at an address: a link, a `point` of its sweep, or a tab's first, with `pins`."""
    parts = urlsplit(request["address"])
    if parts.fragment:
        draft = loading.read_link(request["address"])
        if request.get("point") is None:
            return draft
        return sweeps.grid(loading.validate(draft)).points[request["point"]].as_draft()
    name = parts.path.rpartition("/")[2]
    if name not in TABS:
        raise InputError(tr("There is no tab called {name}.", name=excerpt(name)))
    if name == "compare":
        return TABS[name].first_draft() | {
            "pins": request.get("pins") or localised([*EXAMPLE_PINS])
        }
    return TABS[name].first_draft()


def _checked(draft: Draft) -> tuple[Job | None, dict[str, str]]:
    """The job, or a message for each control. A problem that has no control is raised."""
    try:
        return Job.within(limits.SERVER, loading.validate(draft)), {}
    except ScenarioError as error:
        controls = [item for item in describe(loading.study_of(draft), draft) if not item.hidden]
        owners = [_owner(problem.path, controls) for problem in error.problems]
        if None in owners:
            raise
        return None, {
            str(x): problem.message for x, problem in zip(owners, error.problems, strict=True)
        }


def _owner(path: str, controls: list[Control]) -> str | None:
    """The control for a field, or for the list or file that the field is part of."""
    for item in controls:
        if path == item.name or (
            item.kind in ("numbers", "names", "picks", "file", "link")
            and path.startswith(f"{item.name}.")
        ):
            return item.name
    group = path.partition(".")[0]
    return group if group in SINGLE_RUN and group in (x.name for x in controls) else None


def _state_of(job: Job, request: Message) -> Message:
    scenario, cached = job.scenario, job.finished
    job.run_if_quick()
    address, estimate = link.relative_link(scenario.as_draft()), job.estimate()
    state = {
        "link": address,
        "complete": job.finished,
        "cached": cached,
        "quick": job.is_quick(),
        "finished": job.finished_tasks,
        "begun": job.share_done > WORTH_MENTIONING,
        "estimate": str(estimate),
        "long": estimate.seconds > LONGEST_UNASKED,
    }
    if result := job.result():
        tab, result, place = TABS[scenario.study], in_words(result), request.get("place")
        state["view"] = view = results.overview(tab, result, place)
        # A run that is going on may have more by the time of a second request.
        view["brief"] = bool(request.get("brief")) and job.finished
        if not view["brief"]:
            rest = results.details(tab, result, place, address != request.get("filmed"))
            view |= rest | {"figures": view["figures"] | rest["figures"]}
    return state


def details(request: Message) -> Message:
    """What a brief answer left out of the result of a `link`."""
    scenario = loading.validate(loading.read_link(request["link"]))
    if (result := Job(scenario).whole_result()) is None:
        raise InputError(tr("The cache no longer has all of this result."))
    tab, is_new = TABS[scenario.study], request["link"] != request.get("filmed")
    return results.details(tab, in_words(result), request.get("place"), is_new)


def load_scenario(contents: str, name: str) -> Message:
    """The link of an uploaded scenario file. The page then opens it like any other."""
    draft = loading.read_json(_uploaded(contents), name)
    try:
        _checked(draft)
    except ScenarioError as error:
        raise InputError(tr("{name} cannot be opened. {error}", name=name, error=error)) from error
    return {"link": link.relative_link(draft)}


def keep_upload(contents: str, name: str) -> Message:
    return {"file": DataFile.accept(_uploaded(contents), name).model_dump()}


def _uploaded(contents: str) -> bytes:
    return base64.b64decode(contents.partition(",")[2])
