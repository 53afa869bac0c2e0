"""Serve under any path. Every address in the page is relative, so a proxy needs no rewriting."""

from collections.abc import Iterable
from typing import Any

import dash
from werkzeug.utils import redirect

from epidash.settings import path_prefix
from epidash.web.language import Wsgi

HERE = "/epidash-root/"
"""Dash insists on an absolute path. This one stands in, and becomes `./` in the page."""


class RelativeDash(dash.Dash):
    def interpolate_index(self, *parts: Any, **named: Any) -> str:
        page = super().interpolate_index(*parts, **named)
        return page.replace(HERE, "./").replace(HERE.replace("/", r"\u002f"), "./")


def under_prefix(application: Wsgi) -> Wsgi:
    """For a proxy that passes the prefix on. Paths without it still work, as `/healthz` must."""
    prefix = path_prefix()

    def serve(environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        if path == prefix:
            return redirect(f"./{prefix.rpartition('/')[2]}/")(environ, start_response)
        if path.startswith(f"{prefix}/"):
            environ = environ | {"PATH_INFO": path.removeprefix(prefix)}
        return application(environ, start_response)

    return serve if prefix else application
