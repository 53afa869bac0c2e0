"""Serve Plotly's cartesian bundle, as npm's `plotly.js-cartesian-dist-min` publishes it.

It has every kind of chart that the page draws, at under a third of the full bundle's size. Its
version must be the one that the pinned Python package makes figures for.
"""

import hashlib
from importlib.resources import files

from flask import Flask, Response

BUNDLE = files("epidash.web") / "vendor" / "plotly-cartesian.min.js"


def add_route(server: Flask) -> str:
    """Serve the script, and return the HTML that starts loading it without holding up the page.

    `loadPlotly()` gives a promise. After a failure, the next call tries again.
    """
    script = BUNDLE.read_bytes()
    name = f"_plotly/{hashlib.sha256(script).hexdigest()[:16]}.js"

    @server.get(f"/{name}")
    def plotly_script() -> Response:
        headers = {"Cache-Control": "public, max-age=31536000, immutable"}
        return Response(script, mimetype="text/javascript", headers=headers)

    return f"""<script>
window.loadPlotly = () => (loadPlotly.attempt ??= new Promise((resolve, reject) => {{
  const script = Object.assign(document.createElement("script"), {{ src: "{name}" }});
  // Plotly makes error objects as it starts, and for each stack trace V8 would parse it again.
  const frames = Error.stackTraceLimit;
  Error.stackTraceLimit = undefined;
  script.onload = script.onerror = () => {{
    Error.stackTraceLimit = frames;
    if (window.Plotly) return resolve();
    loadPlotly.attempt = null;
    reject();
  }};
  document.head.append(script);
}}));
loadPlotly().catch(() => {{}});
</script>"""
