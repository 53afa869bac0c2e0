"""Build the Dash app, and serve it."""

import errno
import logging
import os
import socket
import sys
import threading
from urllib.parse import quote

import dash
import waitress
from flask import Flask, redirect, request
from werkzeug import Response

from epidash.errors import InputError
from epidash.jobs import warmup
from epidash.jobs.job import Job
from epidash.jobs.queue import shared_queue
from epidash.paths import bundled
from epidash.studies.loading import validate
from epidash.studies.registry import STUDIES
from epidash.web import callbacks, plotly_script, shell
from epidash.web.background import ThreadManager
from epidash.web.form import LARGEST_UPLOAD
from epidash.web.tabs import TABS

REQUEST_THREADS = 16
# An upload grows by a third in base64.
LARGEST_REQUEST = 3 * LARGEST_UPLOAD // 2

INDEX = """<!DOCTYPE html>
<html lang="en">
<head>
{%metas%}
<title>{%title%}</title>
<link rel="icon" href="data:image/svg+xml,{%logo%}">
{%plotly%}
{%css%}
</head>
<body>
<noscript>epidash needs JavaScript.</noscript>
{%app_entry%}
{%config%}
<script>
// Dash's polyfill swaps these for slow versions, which every chart would pay for.
const natives = [[window, { Number, parseFloat, parseInt }], [String.prototype, { trim: "".trim }]];
</script>
{%scripts%}
<script>for (const [owner, functions] of natives) Object.assign(owner, functions);</script>
{%renderer%}
</body>
</html>"""


def create_app(prepare: bool = True) -> dash.Dash:
    """The app. Its jobs live in this process, so serve it with one process and many threads."""
    shared_queue()
    # Mantine 3 draws nothing on Dash's default React.
    dash._dash_renderer._set_react_version("19.2.4")
    manager = ThreadManager()
    server = Flask(__name__, static_folder=None)
    # The icon is inline, since a browser would fetch it again at each change of the address.
    logo = quote((bundled("assets") / "icons" / "logo.svg").read_text())
    index = INDEX.replace("{%logo%}", logo).replace("{%plotly%}", plotly_script.add_route(server))
    app = dash.Dash(
        __name__,
        server=server,  # type: ignore[arg-type]
        title="epidash",
        update_title="",
        assets_folder=str(bundled("assets")),
        index_string=index,
        background_callback_manager=manager,
        prevent_initial_callbacks=True,
        suppress_callback_exceptions=True,
    )
    server.config["MAX_CONTENT_LENGTH"] = LARGEST_REQUEST
    server.before_request(_drop_final_slash)
    app.layout = shell.layout()
    callbacks.register(app, manager)
    if prepare and os.environ.get("EPIDASH_PREPARE") != "0":
        threading.Thread(target=_prepare, name="epidash-prepare", daemon=True).start()
    return app


def _drop_final_slash() -> Response | None:
    """The page's addresses are relative, so a tab must sit directly under the root."""
    name = request.path.strip("/")
    return redirect(f"../{name}") if name in TABS and request.path.endswith("/") else None


def _prepare() -> None:
    """Cache each tab's opening result and load the kernels, without holding up the first page."""
    for tab in TABS.values():
        Job(validate(tab.first_draft())).run()
    for study in STUDIES.values():
        for name in study.rehearsals:
            warmup.warm((study, name))


def serve(host: str, port: int, app: dash.Dash | None = None) -> None:
    """Serve with waitress until interrupted."""
    if not 0 <= port <= 65535:
        raise InputError(f"--port must be between 0 and 65535, not {port}.")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(f"Port {port} is in use. Choose another with --port.") from error
        raise InputError(
            f"Cannot serve on --host {host} --port {port}: {error.strerror}."
        ) from error
    # Compiling a kernel holds the GIL for seconds. Let requests take it back sooner.
    sys.setswitchinterval(0.0005)
    logging.basicConfig(format="%(levelname)s: %(message)s")
    # A page load asks for many files at once, which waitress would report as a backlog.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    server = waitress.create_server(
        (app or create_app()).server,
        sockets=[listener],
        threads=REQUEST_THREADS,
        connection_limit=500,
        max_request_body_size=LARGEST_REQUEST,
    )
    name = f"[{host}]" if ":" in host else host
    print(f"epidash is at http://{name}:{listener.getsockname()[1]} (Ctrl+C stops it)", flush=True)
    server.run()
