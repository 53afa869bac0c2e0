"""Build the Dash app."""

from urllib.parse import quote

import dash
from flask import Flask, abort, redirect, request
from werkzeug import Response

from epidash import settings
from epidash.jobs import limits
from epidash.jobs.queues import shared_queue
from epidash.paths import bundled
from epidash.views.tabs import TABS
from epidash.web import callbacks, cross_site, http_api, plotly_script, prefix, shell
from epidash.web.background import ThreadManager
from epidash.web.language import in_readers_language
from epidash.web.page_scripts import PageApp
from epidash.web.pages import manual
from epidash.web.preparation import Preparation

FILE_TYPES = {
    "css": "text/css",
    "csv": "text/csv",
    "geojson": "application/geo+json",
    "js": "text/javascript",
    "json": "application/json",
    "map": "application/json",
    "mjs": "text/javascript",
    "png": "image/png",
    "svg": "image/svg+xml",
    "webp": "image/webp",
}
"""Python would ask the system, and Windows' registry may call a script plain text."""

INDEX = """<!DOCTYPE html>
<html lang="{%language%}">
<head>
{%metas%}
<title>{%title%}</title>
<link rel="icon" href="data:image/svg+xml,{%logo%}">
{%words%}
{%plotly%}
{%css%}
</head>
<body>
<noscript>{%noscript%}</noscript>
{%app_entry%}
{%config%}
{%scripts%}
{%renderer%}
</body>
</html>"""


def create_app(prepare: bool = True) -> dash.Dash:
    """The app. Its jobs live in this process, so serve it with one process and many threads."""
    settings.check()
    shared_queue()
    # Mantine 3 draws nothing on Dash's default React.
    dash._dash_renderer._set_react_version("19.2.4")
    manager, admission = ThreadManager(), limits.Admission()
    server = Flask(__name__, static_folder=None)
    # The icon is inline, since a browser would fetch it again at each change of the address.
    logo = quote((bundled("assets") / "icons" / "logo.svg").read_text("utf-8"))
    early = cross_site.MARK_OWN_REQUESTS + shell.FIRST_REQUEST + plotly_script.add_route(server)
    index = INDEX.replace("{%logo%}", logo).replace("{%plotly%}", early)
    server.register_blueprint(http_api.blueprint(admission))
    manual.add_routes(server)
    app = PageApp(
        __name__,
        server=server,
        routes_pathname_prefix="/",
        requests_pathname_prefix=prefix.HERE,
        title="epidash",
        update_title="",
        assets_folder=str(bundled("assets")),
        index_string=index,
        background_callback_manager=manager,
        prevent_initial_callbacks=True,
        suppress_callback_exceptions=True,
    )
    server.config["MAX_CONTENT_LENGTH"] = settings.largest_request()
    server.before_request(cross_site.refuse_other_sites)
    server.before_request(_screen)
    server.after_request(_mark)
    server.wsgi_app = prefix.under_prefix(in_readers_language(server.wsgi_app))  # type: ignore[method-assign, assignment]
    app.layout = shell.layout()
    callbacks.register(app, manager, admission)
    preparation = Preparation(server)
    if prepare and settings.prepares():
        preparation.start()
    return app


def _screen() -> Response | None:
    # The page's addresses are relative, so a tab must sit directly under the root.
    name = request.path.strip("/")
    if name in (*TABS, "theses") and request.path.endswith("/"):
        return redirect(f"../{name}")
    if request.endpoint == "/<path:path>" and "/" in request.path[1:]:
        abort(404)
    return None


def _mark(response: Response) -> Response:
    response.headers["X-Content-Type-Options"] = "nosniff"
    is_file = request.path.startswith(("/assets/", "/_dash-component-suites/"))
    kind = FILE_TYPES.get(request.path.rpartition(".")[2])
    if is_file and kind and response.status_code < 300:
        response.mimetype = kind
    return response
