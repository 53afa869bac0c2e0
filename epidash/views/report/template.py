"""One HTML file that needs nothing else: no server, no network, no fonts."""

import base64
import gzip
import re
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any

import jinja2
from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from plotly.offline import get_plotlyjs

from epidash.i18n import tr
from epidash.i18n.languages import current, translated


def render(**parts: Any) -> str:
    """`report.html` says what the parts are. Every text in them is escaped."""
    return _template().render(**parts, plotly=_packed_plotly, language=current(), tr=tr)


@cache
def _template() -> jinja2.Template:
    pages = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, finalize=translated
    )
    markdown = MarkdownIt("commonmark", {"html": False}).use(dollarmath_plugin, renderer=_mathml)
    pages.filters["markdown"] = lambda text: markdown.render(translated(text))
    return pages.from_string((files(__package__) / "report.html").read_text(encoding="utf-8"))


def _mathml(tex: str, options: Mapping[str, Any]) -> str:
    # The converter lacks `aligned`, and takes a row's spacing for text.
    tex = tex.replace("{aligned}", "{align*}").replace("[6pt]", "")
    if not options["display_mode"]:
        return convert(tex)
    # Browsers take the padding of an arrow's label for its whole size, so that labels overlap.
    block = re.sub(r"<mpadded [^>]*>", "<mpadded>", convert(tex, display="block"))
    return f'<div class="scrolls" tabindex="0">{block}</div>'


@cache
def _packed_plotly() -> str:
    """Under half of the script's size, which matters most in a notebook."""
    return base64.b64encode(gzip.compress(get_plotlyjs().encode(), 6, mtime=0)).decode()
