"""Serve the manual. MkDocs builds it from the bundled pages when it is first opened."""

import tempfile
import threading
from functools import cache
from pathlib import Path

from flask import Flask, redirect, send_from_directory
from werkzeug import Response

from epidash.i18n.languages import current
from epidash.paths import bundled

_building = threading.Lock()


def add_routes(server: Flask) -> None:
    @server.get("/manual")
    def manual_in_the_readers_language() -> Response:
        folder = current().tag.partition("-")[0]
        is_translated = (bundled("docs") / folder / "index.md").exists()
        # Flask's own redirect is absolute, and would lose a proxy's prefix.
        return redirect(f"manual/{folder}/index.html" if is_translated else "manual/")

    @server.get("/manual/", defaults={"page": "index.html"})
    @server.get("/manual/<path:page>")
    def manual(page: str) -> Response:
        with _building:
            site = _site()
        return send_from_directory(site.name, page)

    # Otherwise a request for index.html is sent to the address that has it as a default.
    server.url_map.redirect_defaults = False


def build(folder: Path, strict: bool = False) -> None:
    """With `strict`, a broken link or a page that is missing from the contents is an error."""
    from mkdocs.commands.build import build as build_site
    from mkdocs.config import load_config

    settings = bundled("docs").parent / "mkdocs.yml"
    build_site(load_config(str(settings), site_dir=str(folder), strict=strict))


@cache
def _site() -> tempfile.TemporaryDirectory[str]:
    """Python removes the folder when the process ends."""
    site = tempfile.TemporaryDirectory(prefix="epidash-manual-")
    build(Path(site.name))
    return site
