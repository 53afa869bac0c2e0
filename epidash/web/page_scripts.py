"""Send the page few scripts, so that a link opens soon.

Dash lists each file in `assets/` by itself, a polyfill for browsers that could not run the page
anyway, and a table component that the page lacks. Here the first are joined, and the rest left out.
"""

import hashlib
import re
from html import escape
from typing import Any

from flask import Response
from plotly.io.json import to_json_plotly

from epidash.i18n import tr
from epidash.i18n.languages import current, localised, translated
from epidash.paths import bundled
from epidash.web import language
from epidash.web.prefix import RelativeDash

_LEFT_OUT = re.compile(r'<script src="[^"]*/(deps/polyfill@|dash_table/|assets/)[^"]*"></script>')


def own_scripts() -> bytes:
    """In Dash's order: folder by folder, and by name."""
    paths = sorted(bundled("assets").rglob("*.js"), key=lambda path: (path.parent, path.name))
    return b"\n;\n".join(path.read_bytes() for path in paths)


class PageApp(RelativeDash):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        script = own_scripts()
        self._own_script = f"_scripts/{hashlib.sha256(script).hexdigest()[:16]}.js"

        @self.server.get(f"/{self._own_script}")
        def page_script() -> Response:
            headers = {"Cache-Control": "public, max-age=31536000, immutable"}
            return Response(script, mimetype="text/javascript", headers=headers)

    def interpolate_index(self, *parts: Any, **named: Any) -> str:
        own = f'<script src="{self._own_script}"></script>'
        named["scripts"] = _LEFT_OUT.sub("", named["scripts"]) + own
        page, reader = super().interpolate_index(*parts, **named), current()
        page = page.replace("{%language%}", reader.tag)
        page = page.replace("{%noscript%}", escape(translated(tr("epidash needs JavaScript."))))
        return page.replace("{%words%}", language.page_script(reader))

    def serve_layout(self) -> Response:
        return Response(to_json_plotly(localised(self.get_layout())), mimetype="application/json")
