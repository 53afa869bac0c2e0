"""The HTTP API's OpenAPI document, whose schemas are the scenario models'."""

from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from epidash.core.fields import control
from epidash.core.files import DataFile
from epidash.jobs.runs import Run
from epidash.scenarios.registry import STUDIES
from epidash.studies.sites import schema as sites
from epidash.version import __version__

Json = dict[str, Any]
_HERE = "#/components/schemas/"


class FieldProblem(BaseModel):
    field: str
    message: str


class Refusal(BaseModel):
    error: str
    problems: list[FieldProblem]


def document(root: str) -> Json:
    """`root` is the server's address, relative to the document's own."""
    run = _parameter("id", "path")
    scenario = {"oneOf": [{"$ref": _HERE + study.schema.__name__} for study in STUDIES.values()]}
    sent = {"application/json": {"schema": scenario, "example": {"study": "population"}}}
    state = {"200": _json("How the run stands", "Run"), **_refusals(404)}
    table = {"description": "The table", "content": {"text/csv": {"schema": {"type": "string"}}}}
    paths = {
        "/api/runs": {
            "post": {
                "summary": "Start a run",
                "requestBody": {"required": True, "content": sent},
                "responses": {"202": _json("It is queued", "Run"), **_refusals(400, 403, 413, 429)},
            }
        },
        "/api/runs/{id}": {
            "parameters": [run],
            "get": {"summary": "Ask about a run", "responses": state},
            "delete": {"summary": "Cancel a run", "responses": state},
        },
        "/api/runs/{id}/tables/{name}.csv": {
            "parameters": [run, _parameter("name", "path")],
            "get": {
                "summary": "Download a table",
                "responses": {"200": table, **_refusals(404, 409, 410)},
            },
        },
        "/api/uploads": {
            "post": {
                "summary": "Store a file, and get what a scenario names it by",
                "parameters": [_parameter("name", "query")],
                "requestBody": {"required": True, "content": {"application/octet-stream": {}}},
                "responses": {
                    "201": _json("It is stored", "DataFile"),
                    **_refusals(400, 403, 413, 507),
                },
            }
        },
        "/healthz": {
            "get": {
                "summary": "Whether runs can be computed",
                "responses": {
                    "200": {"description": "They can"},
                    "503": {"description": "Redis, or every worker, is missing"},
                },
            }
        },
    }
    return {
        "openapi": "3.1.0",
        "info": {"title": "epidash", "version": __version__},
        "servers": [{"url": root}],
        "paths": paths,
        "components": {"schemas": _schemas()},
    }


def _schemas() -> Json:
    models: list[type[BaseModel]] = [*(x.schema for x in STUDIES.values()), Run, Refusal, DataFile]
    _, whole = models_json_schema(
        [(x, "validation") for x in models], ref_template=_HERE + "{model}"
    )
    schemas = whole["$defs"]
    for schema in schemas.values():
        for field in schema.get("properties", {}).values():
            looks = {name: field.pop(name, None) for name in control()}
            field |= {f"x-{name}": looks[name] for name in ("symbol", "unit") if looks[name]}
    # Some defaults follow from other fields, so the models list those as required.
    for study in STUDIES.values():
        schemas[study.schema.__name__]["required"] = ["study"]
    _allow_short_forms(schemas)
    return schemas


def _allow_short_forms(schemas: Json) -> None:
    """The models describe a scenario in full, and the server spells these out before it checks."""

    def allow(model: str, name: str, *forms: Json) -> None:
        field = schemas[model]["properties"][name]
        full = {key: field.pop(key) for key in list(field) if not _is_annotation(key)}
        field["anyOf"] = [*(full["anyOf"] if full.keys() == {"anyOf"} else [full]), *forms]

    number, text, null = ({"type": kind} for kind in ("number", "string", "null"))
    cells = {"type": ["string", "number", "array"], "items": {"type": ["string", "number"]}}
    for name, schema in schemas.items():
        fields = schema.get("properties", {})
        for field in (x for x in fields.values() if "oneOf" in x):
            # Most fields have defaults, so a short object fits several of the variants.
            field["anyOf"] = field.pop("oneOf")
        if "where" in fields:
            allow(name, "where", {"type": "object", "additionalProperties": cells}, null)
    for study in (x for x in STUDIES.values() if x.presets):
        allow(study.schema.__name__, "sweep", {"enum": list(study.presets)})
    schemas["Sweep"]["required"] = ["vary"]
    allow("Sweep", "vary", {"$ref": _HERE + "Axis"})
    allow("Sweep", "plot", text)
    allow("Sweep", "tie", {"type": "object"})
    curve = {"anyOf": [text, {"$ref": _HERE + "Overlay"}]}
    for holder in ("Sweep", "Comparison"):
        allow(holder, "overlay", {"anyOf": [curve, {"type": "array", "items": curve}]})
    allow("Overlay", "by", text)
    allow("Uncertainty", "vary", {"$ref": _HERE + "Range"})
    allow("Range", "distribution", {"enum": ["log-uniform", "log-normal"]})
    allow("Rt", "serial_interval", text)
    allow("Rt", "epidemic_years", cells)
    allow("Ages", "contacts", text)
    allow("Fit", "changes", cells, null)
    allow("Flow", "rate", number)
    allow("Constraint", "equals", number)
    allow("LocalIntervention", "places", cells, null)
    allow("PowerLaw", "cutoff", number)
    schemas["PowerLaw"]["properties"]["kind"] = {"enum": ["power_law", None]}
    for name in sites.SHORTHAND:
        short = {"description": f"Short for parameters.{name}."}
        schemas["Sites"]["properties"][name] = number | short


def _is_annotation(key: str) -> bool:
    return key in ("title", "description", "default") or key.startswith("x-")


def _parameter(name: str, place: str) -> Json:
    return {"name": name, "in": place, "required": place == "path", "schema": {"type": "string"}}


def _json(description: str, schema: str) -> Json:
    content = {"application/json": {"schema": {"$ref": _HERE + schema}}}
    return {"description": description, "content": content}


def _refusals(*codes: int) -> Json:
    reasons = {
        400: "Bad input, or past a limit",
        403: "It came from another site's page",
        404: "Unknown",
        409: "The run is not done",
        410: "The result has left the cache",
        413: "The request is too large",
        429: "The queue is full",
        507: "The disk is full",
    }
    return {str(code): _json(reasons[code], "Refusal") for code in codes}
