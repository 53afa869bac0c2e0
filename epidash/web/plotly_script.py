"""Serve Plotly's script so that a browser starts it sooner.

The bundle is one 5 MB function. V8 parses such a function twice unless it is in parentheses, and
again, for each wrapper, if an error object is made while it is on the stack. So the wrappers are
put in parentheses, and the library is started after they have returned. That cuts its
start-up to about a third. A bundle of any other shape is served as it is.
"""

import hashlib
import re

from flask import Flask, Response
from plotly.offline import get_plotlyjs

_OPENING = '"use strict";var Plotly=(()=>{'
_ENTRY = re.compile(r"return (\w+)\(\);?\}\)\(\);")


def quick_starting(bundle: str) -> str:
    start = bundle.find(_OPENING)
    entry = _ENTRY.match(bundle, bundle.rfind("return ", 0, bundle.rfind("})();")))
    if start < 0 or entry is None:
        return bundle
    modules = bundle[start + len(_OPENING) : entry.start()]
    licences = "".join(re.findall(r"/\*.*?\*/", bundle[:start] + bundle[entry.end() :], re.DOTALL))
    starter = f"return()=>{{window.Plotly={entry[1]}()}}"
    return f'{licences}Promise.resolve().then((function(){{"use strict";{modules}{starter}}})());'


def add_route(server: Flask) -> str:
    """Serve the script, and return the HTML that loads it without holding up the page."""
    script = quick_starting(get_plotlyjs()).encode()
    name = f"_plotly/{hashlib.sha256(script).hexdigest()[:16]}.js"

    @server.get(f"/{name}")
    def plotly_script() -> Response:
        headers = {"Cache-Control": "public, max-age=31536000, immutable"}
        return Response(script, mimetype="text/javascript", headers=headers)

    return f"""<script>
window.plotlyLoaded = new Promise((onload) => {{
  const script = document.createElement("script");
  document.head.append(Object.assign(script, {{ src: "{name}", onload }}));
}});
</script>"""
