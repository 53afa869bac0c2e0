"""The HTTP API: runs, their tables, uploads, and the server's health."""

import logging
from functools import cache
from typing import Any

from flask import Blueprint, Response, abort, jsonify, request
from werkzeug.exceptions import HTTPException

from epidash import settings
from epidash.core.files import DataFile
from epidash.errors import (
    BusyError,
    InputError,
    RunError,
    ScenarioError,
    excerpt,
    listing,
    machine_fault,
    user_message,
)
from epidash.i18n import tr
from epidash.i18n.languages import localised
from epidash.jobs.limits import Admission
from epidash.jobs.queues import shared_queue
from epidash.jobs.runs import Run, Runs
from epidash.scenarios import export, loading
from epidash.version import __version__
from epidash.views.wording import in_words, say
from epidash.web import openapi

log = logging.getLogger(__name__)


def blueprint(admission: Admission) -> Blueprint:
    api, runs = Blueprint("api", __name__), Runs(admission, say)
    api.register_error_handler(Exception, _refusal)

    def known(run: Run | None) -> Run:
        return run or abort(404, tr("There is no such run, or it has expired. Send it again."))

    @api.post("/api/runs")
    def start_run() -> tuple[dict[str, Any], int, dict[str, str]]:
        content = _body(tr("The scenario"), settings.largest_scenario(), settings.SCENARIO_KB)
        run = runs.start(loading.validate(loading.read_json(content, tr("The request"))))
        # Relative, so that it holds behind a proxy.
        return localised(dict(run)), 202, {"Location": f"runs/{run.id}"}

    @api.get("/api/runs/<name>")
    def get_run(name: str) -> dict[str, Any]:
        return localised(dict(known(runs.get(name))))

    @api.delete("/api/runs/<name>")
    def cancel_run(name: str) -> dict[str, Any]:
        return localised(dict(known(runs.cancel(name))))

    @api.get("/api/runs/<name>/tables/<table>")
    def get_table(name: str, table: str) -> Response:
        run, table = known(runs.get(name)), table.removesuffix(".csv")
        if run.status != "done":
            abort(
                409, tr("The run is {status}. Only one that is done has tables.", status=run.status)
            )
        if table not in run.tables:
            abort(
                404,
                tr(
                    "There is no table {table}. There are {tables}.",
                    table=excerpt(table),
                    tables=listing(run.tables, 30),
                ),
            )
        result = runs.result(name) or abort(
            410, tr("The result has left the cache. Send it again.")
        )
        response = Response(export.csv_text(in_words(result).tables[table]), mimetype="text/csv")
        response.headers.set("Content-Disposition", "attachment", filename=f"{table}.csv")
        return response

    @api.post("/api/uploads")
    def upload() -> tuple[dict[str, Any], int]:
        name = request.args.get("name", "") or "upload"
        if request.mimetype == "multipart/form-data":
            raise InputError(
                tr("Send the file itself as the body, as curl does with --data-binary.")
            )
        content = _body(tr("The file"), settings.largest_upload(), settings.UPLOAD_MB)
        return DataFile.accept(content, name).model_dump(), 201

    document = cache(openapi.document)
    api.add_url_rule("/api/openapi.json", "openapi", lambda: document(".."))
    api.add_url_rule("/openapi.json", "openapi_at_root", lambda: document("."))
    api.add_url_rule("/healthz", "health", lambda: _health(admission))

    @api.route("/api/<path:rest>", methods=["GET", "POST", "PUT", "PATCH", "DELETE"])
    def unknown(rest: str) -> Response:
        abort(
            404,
            tr(
                "There is no {method} at this address. See /api/openapi.json.",
                method=request.method,
            ),
        )

    return api


def _body(what: str, largest: int, setting: settings.Setting) -> bytes:
    if (request.content_length or 0) > largest:
        abort(
            413,
            tr(
                "{what} is larger than the limit of {largest:,} bytes ({name}).",
                what=what,
                largest=largest,
                name=setting.name,
            ),
        )
    return request.get_data()


def _health(admission: Admission) -> tuple[dict[str, Any], int]:
    queue = shared_queue()
    state = {"status": "ok", "version": __version__, "runs": admission.count}
    state["queue"] = "embedded" if queue.is_local else "celery"
    try:
        queue.check()
    except RunError as error:
        return state | {"status": "unavailable", "error": str(error)}, 503
    return state | {"slots": queue.slots}, 200


def _refusal(error: Exception) -> tuple[Response, int, dict[str, str]]:
    if isinstance(error, HTTPException):
        return jsonify(error=localised(error.description), problems=[]), error.code or 400, {}
    problems = error.problems if isinstance(error, ScenarioError) else ()
    fields = [{"field": path, "message": message} for path, message in problems]
    body = jsonify(localised({"error": user_message(error, log), "problems": fields}))
    if isinstance(error, BusyError):
        return body, 429, {"Retry-After": "5"}
    if machine_fault(error):
        return body, 503, {}
    return body, 400 if isinstance(error, InputError) else 500, {}
