"""Wire the page to the server. One set of callbacks serves every tab."""

import logging
from collections.abc import Callable
from typing import Any

from dash import ALL, MATCH, ClientsideFunction, Dash, Input, Output, State, no_update, set_props
from flask import Response, request
from plotly.io.json import to_json_plotly

from epidash.errors import InputError, user_message
from epidash.i18n.languages import localised, translated
from epidash.inputs.downloads import fetch
from epidash.jobs import limits
from epidash.jobs.job import Job
from epidash.jobs.progress import Progress
from epidash.jobs.queue import Cancelled
from epidash.scenarios import loading
from epidash.web import answers, area_search, downloads
from epidash.web.answers import Message
from epidash.web.background import ThreadManager
from epidash.web.pages import gallery, theses

POLL_MILLISECONDS = 100

log = logging.getLogger(__name__)


def register(app: Dash, manager: ThreadManager, admission: limits.Admission) -> None:
    _register_server_side(app, manager, admission)
    _register_browser_side(app)


def _guarded(action: Callable[..., Message], *arguments: Any) -> Message:
    """The action's reply, or a message for the page in place of any exception."""
    try:
        return action(*arguments)
    except InputError as error:
        return {"failure": translated(str(error)), "refused": True}
    except Exception as error:
        return {"failure": translated(user_message(error, log))}


def _run_job(
    order: Message,
    report: Callable[[Message], None],
    manager: ThreadManager,
    admission: limits.Admission,
) -> Message:
    def tell(progress: Progress) -> None:
        report({"id": order["id"], "text": translated(str(progress)), **progress._asdict()})

    stop = manager.stop_signal(order["id"])

    def count_files(done: int, count: int) -> None:
        if stop.is_set():
            raise Cancelled
        tell(Progress("running", done, count, done / count, unit="file"))

    admission.enter()
    try:
        if order.get("fetch"):
            fetch(report=count_files)
        else:
            Job.within(limits.SERVER, loading.validate(order["draft"])).run(tell, stop)
    except Cancelled:
        return {"cancelled": True}
    finally:
        admission.leave()
    return {}


def _as_json(reply: Message) -> Response:
    return Response(to_json_plotly(localised(reply)), mimetype="application/json")


def _any(role: str, which: Any = ALL) -> dict[str, Any]:
    return {"role": role, "name": which}


def _register_server_side(app: Dash, manager: ThreadManager, admission: limits.Admission) -> None:
    # Plain routes, since a trip through Dash's renderer takes longer than a quick run.
    @app.server.post("/_answer")
    def answer() -> Response:
        return _as_json(_guarded(answers.answer, request.get_json()))

    @app.server.get("/_examples")
    def examples() -> Response:
        return _as_json({"children": gallery.sections()})

    @app.server.get("/_theses")
    def figures_of_theses() -> Response:
        return _as_json(theses.contents())

    @app.server.post("/_pin-name")
    def name_pin() -> Response:
        return _as_json(_guarded(answers.name_pin, request.get_json()))

    @app.server.post("/_places")
    def find_places() -> Response:
        return _as_json(_guarded(area_search.answer, request.get_json()))

    @app.server.post("/_details")
    def details() -> Response:
        return _as_json(_guarded(answers.details, request.get_json()))

    @app.callback(
        Output("outcome", "data"),
        Input("order", "data"),
        background=True,
        manager=manager,
        interval=POLL_MILLISECONDS,
        progress=[Output("progress", "data")],
    )
    def run_job(report: Callable[[Message], None], order: Message) -> Message:
        return {"id": order.get("id"), **_guarded(_run_job, order, report, manager, admission)}

    @app.callback(Output("download", "data"), Input("take", "data"))
    def take_away(wish: Message) -> Any:
        reply = _guarded(downloads.answer, wish)
        is_file = "content" in reply
        set_props(
            "taken", {"data": {"serial": wish["serial"], **({} if is_file else localised(reply))}}
        )
        return reply if is_file else no_update

    # Clearing `contents` lets the same file be chosen again.
    @app.callback(
        Output("loaded", "data"),
        Output("load", "contents"),
        Input("load", "contents"),
        State("load", "filename"),
    )
    def load_scenario(contents: str, name: str) -> tuple[Message, None]:
        return _guarded(answers.load_scenario, contents, name), None

    @app.callback(
        Output(_any("file", MATCH), "data"),
        Output(_any("upload", MATCH), "contents"),
        Input(_any("upload", MATCH), "contents"),
        State(_any("upload", MATCH), "filename"),
    )
    def keep_upload(contents: str, name: str) -> tuple[Message, None]:
        return _guarded(answers.keep_upload, contents, name), None

    # A plain route, since a page that is closing can still send a beacon to it.
    @app.server.post("/_stop/<name>")
    def stop_job(name: str) -> tuple[str, int]:
        manager.stop(name[:64])
        return "", 204


def _register_browser_side(app: Dash) -> None:
    def connect(function: str, *dependencies: Any, **options: Any) -> None:
        app.clientside_callback(ClientsideFunction("epidash", function), *dependencies, **options)

    connect("start", Input("status", "id"), prevent_initial_call=False)
    for store in ("progress", "outcome", "loaded", "taken"):
        connect(store, Input(store, "data"))
    connect("edited", Input(_any("value"), "value"), Input(_any("switch"), "checked"))
    connect("uploaded", Input(_any("file"), "data"))
    connect("selected", Input(_any("place"), "value"))
