"""Listen at once, and load the app behind a holding page. Nothing here is slow to import."""

import contextlib
import errno
import html
import logging
import signal
import socket
import sys
import threading
from collections.abc import Callable, Iterable
from typing import Any

import waitress

from epidash import settings
from epidash.errors import InputError
from epidash.i18n import tr
from epidash.i18n.languages import Language
from epidash.jobs import machine
from epidash.web.connections import Channel
from epidash.web.language import Wsgi, of_request

REQUEST_THREADS = 16
MOST_CONNECTIONS = 500
OTHER_FILES = 64
"""Open files kept free of connections: for the cache, uploads, Redis and imports."""
HOLDING_PAGE = """<!DOCTYPE html>
<html lang="{tag}">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>epidash</title>
<link rel="icon" href="data:,">
<main style="font-family: system-ui, sans-serif; margin: 35vh 1em 0; text-align: center">
<h1>{heading}</h1>
<p role="status">{status}</p>
</main>
<script>fetch(location.href, {{ method: "HEAD" }}).finally(() => location.reload());</script>
</html>"""


def holding_page(language: Language) -> bytes:
    words = {
        "heading": tr("epidash is starting"),
        "status": tr("Loading its libraries. The page opens by itself in a few seconds."),
    }
    said = {name: html.escape(language.translate(text)) for name, text in words.items()}
    return HOLDING_PAGE.format(tag=language.tag, **said).encode()


class Gate:
    """Until it opens, a browser gets the holding page, and any other request waits."""

    def __init__(self) -> None:
        self._opened = threading.Event()

    def open(self, application: Wsgi) -> None:
        self._application = application
        self._opened.set()

    def __call__(self, environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        wants_page = environ.get("HTTP_ACCEPT", "").startswith("text/html")
        if wants_page and environ["REQUEST_METHOD"] == "GET" and not self._opened.is_set():
            start_response("200 OK", [("Content-Type", "text/html"), ("Cache-Control", "no-store")])
            return [holding_page(of_request(environ))]
        self._opened.wait()
        return self._application(environ, start_response)


def serve(host: str, port: int, load: Callable[[], Wsgi]) -> None:
    """Serve what `load` returns with waitress, until interrupted."""
    settings.check()
    listener, gate = _listen(host, port), Gate()
    # Compiling a kernel holds the GIL for seconds. Let requests take it back sooner.
    sys.setswitchinterval(0.0005)
    logging.basicConfig(format="%(levelname)s: %(message)s")
    # A page load asks for many files at once, which waitress would report as a backlog.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    open_files = machine.allow_open_files()
    server = waitress.create_server(
        gate,
        sockets=[listener],
        threads=REQUEST_THREADS,
        # Each may need a temporary file too.
        connection_limit=max(10, min(MOST_CONNECTIONS, (open_files - OTHER_FILES) // 2)),
        asyncore_use_poll=True,
        max_request_body_size=settings.largest_request(),
        # On a full disk there are no temporary files, so only a large upload waits in one.
        inbuf_overflow=4 * settings.largest_scenario(),
        outbuf_overflow=sys.maxsize,
        # Only the cross-site guard reads these, and no other site's page can set them.
        clear_untrusted_proxy_headers=False,
    )
    server.channel_class = Channel
    if threading.current_thread() is threading.main_thread():
        # As a container's first process, it would otherwise ignore `docker stop`.
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    (serving := threading.Thread(target=server.run, daemon=True)).start()
    name = f"[{host}]" if ":" in host else host
    address = f"http://{name}:{listener.getsockname()[1]}{settings.path_prefix()}"
    print(f"epidash is at {address} (Ctrl+C stops it)", flush=True)
    with contextlib.suppress(KeyboardInterrupt):
        gate.open(load())
        # On Windows, a wait with no timeout cannot be interrupted.
        while serving.is_alive():
            serving.join(1)


def _listen(host: str, port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise InputError(f"--port must be between 0 and 65535, not {port}.")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(f"Port {port} is in use. Choose another with --port.") from error
        raise InputError(
            f"Cannot serve on --host {host} --port {port}: {error.strerror}."
        ) from error
