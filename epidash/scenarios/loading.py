"""Turn a dict, a file or a link into a valid scenario, or say what is wrong with it."""

import contextlib
import json
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from epidash import settings
from epidash.core.field_tree import nodes_of, range_nodes, sweep_nodes
from epidash.core.fields import Draft
from epidash.core.scenario import FORMAT_VERSION, Scenario
from epidash.core.study import Study
from epidash.core.validation import problems, show
from epidash.errors import InputError, Problem, ScenarioError, excerpt
from epidash.i18n import tr
from epidash.inputs.text import decode
from epidash.inputs.uploads import check_size, read_file
from epidash.scenarios import link, sweep_grid
from epidash.scenarios.pins import Comparison
from epidash.scenarios.ranges.draws import draws_of
from epidash.scenarios.registry import STUDIES
from epidash.scenarios.seeking.trials import trials_of
from epidash.scenarios.shorthand import in_full, with_full_sweep

Source = Scenario | Mapping[str, Any] | str | os.PathLike[str]

DEEPEST_NESTING = 14


def load(source: Source) -> Scenario:
    """A valid scenario from a dict, the path of a JSON file, a link or a scenario.

    A file that it names is found relative to the scenario's file, or else the current folder.
    """
    check_every_point(scenario := read(source))
    return scenario


def read(source: Source) -> Scenario:
    """As `load`, with only a sample of a sweep's points checked."""
    if isinstance(source, Scenario):
        # `model_copy` skips validation.
        return validate(source.as_draft())
    if isinstance(source, Mapping):
        return validate(dict(source), Path.cwd())
    if isinstance(source, str) and link.is_link(source):
        # A link may come from anyone, so it cannot name a local path.
        return validate(read_link(source))
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            tr("A scenario is a dict, a path or a link, not {name}.", name=type(source).__name__)
        )
    path = Path(source).expanduser()
    return validate(read_json(read_file(path, settings.largest_scenario()), str(path)), path.parent)


def read_link(address: str) -> Draft:
    return read_json(link.unpack(address), tr("The link"))


def read_json(content: bytes, name: str) -> Draft:
    """The draft in a scenario file, or under the `scenario` key of one."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> Draft:
        fields: Draft = {}
        for key, value in pairs:
            if key in fields:
                raise InputError(
                    tr("{name} gives {key} twice. Keep one.", name=name, key=excerpt(key))
                )
            fields[key] = value
        return fields

    check_size(len(content), settings.largest_scenario(), name)
    too_deep = InputError(tr("{name} is nested too deeply to be a scenario.", name=name))
    try:
        # NaN and Infinity stay text, which validation refuses and a browser can be sent.
        draft = json.loads(
            decode(content, name),
            object_pairs_hook=without_repeats,
            parse_constant=str,
            parse_int=lambda digits: int(digits) if len(digits) < 30 else float(digits),
        )
    except json.JSONDecodeError as error:
        raise InputError(
            tr(
                "{name}, line {lineno}, column {colno}: not valid JSON ({msg}). A scenario looks "
                'like {{"study": "population", "days": 100}}.',
                name=name,
                lineno=error.lineno,
                colno=error.colno,
                msg=error.msg,
            )
        ) from error
    except RecursionError as error:
        raise too_deep from error
    if not isinstance(draft, dict):
        raise InputError(
            tr('{name} must hold one JSON object, such as {{"study": "population"}}.', name=name)
        )
    if _nested_beyond(draft, DEEPEST_NESTING):
        raise too_deep
    wrapped = "study" not in draft and isinstance(draft.get("scenario"), dict)
    return draft["scenario"] if wrapped else draft


def study_of(draft: Draft) -> Study[Any]:
    version, name = draft.get("version", FORMAT_VERSION), draft.get("study")
    if isinstance(version, int | float) and version > FORMAT_VERSION:
        message = tr(
            "This scenario has format {version}, from a newer epidash. This one reads formats up "
            "to {format_version}: upgrade it to open the scenario.",
            version=show(version),
            format_version=FORMAT_VERSION,
        )
        raise ScenarioError([Problem("version", message)])
    if not isinstance(name, str) or name not in STUDIES:
        facts = {"names": ", ".join(STUDIES), "name": excerpt(name)}
        problem = (
            tr("Must be one of {names}.", **facts)
            if name is None
            else tr("Must be one of {names}, not {name}.", **facts)
        )
        raise ScenarioError([Problem("study", problem)])
    return STUDIES[name]


def validate(draft: Draft, folder: Path | None = None) -> Scenario:
    """Without a `folder`, the scenario may name no local path.

    Only a sample of a sweep's points is checked, so that one past the limits is refused quickly.
    """
    study = study_of(draft)
    draft = with_full_sweep(study, draft)
    if isinstance(draft.get("sweep"), str):
        message = tr(
            "Must be an object with vary, or a preset: {names}.",
            names=", ".join(study.presets) or tr("none here"),
        )
        raise ScenarioError([Problem("sweep", message)])
    try:
        scenario = study.schema.model_validate(draft, context={"folder": folder})
    except ValidationError as error:
        nodes = (
            *nodes_of(study.schema, in_full(study, draft)),
            *sweep_nodes(draft),
            *range_nodes(draft),
        )
        paths = [*study.schema.model_fields, *(node.name for node in nodes)]
        raise ScenarioError(problems(error, list(dict.fromkeys(paths)))) from None
    if scenario.sweep:
        sweep_grid.grid(scenario).points.sample()
    if scenario.uncertainty:
        draws_of(scenario).sample()
    if scenario.seek:
        trials_of(scenario).sample()
    return _with_valid_pins(scenario, folder) if isinstance(scenario, Comparison) else scenario


def check_every_point(scenario: Scenario) -> None:
    """Raises `ScenarioError` if a sweep's point or a draw is not valid, in a pin or not."""
    if scenario.sweep:
        list(sweep_grid.grid(scenario).points)
    elif scenario.uncertainty:
        draws_of(scenario).scenarios()
    for index, pin in enumerate(scenario.pins if isinstance(scenario, Comparison) else ()):
        if pin.shown and (pin.scenario.get("sweep") or pin.scenario.get("uncertainty")):
            with _blaming_pin(index):
                check_every_point(validate(dict(pin.scenario)))


@contextlib.contextmanager
def _blaming_pin(index: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise ScenarioError([Problem(f"pins.{index}.scenario", str(error))]) from None


def _with_valid_pins(comparison: Comparison, folder: Path | None) -> Comparison:
    """Spell out the scenarios on show. A hidden one stays as it is, whatever it lacks."""
    pins = list(comparison.pins)
    for index, pin in enumerate(pins):
        with _blaming_pin(index):
            if pin.scenario.get("study") == comparison.study:
                raise InputError(tr("A comparison cannot hold another comparison."))
            if pin.shown:
                own = {"version": comparison.version, **pin.scenario}
                draft = validate(own, folder).as_draft()
                pins[index] = pin.model_copy(update={"scenario": draft})
    return comparison.changed(pins=tuple(pins))


def _nested_beyond(value: Any, depth: int) -> bool:
    inner = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return any(depth == 0 or _nested_beyond(item, depth - 1) for item in inner)
