"""Plain text as Plotly's markup, so that a figure shows a name as it was typed.

Charts hold plain text, in which a newline breaks the line, and `Chart.spec` escapes all of it.
Only templates are markup. A template takes a name by reference, as in `%{text}` or
`%{fullData.name}`, and never holds one.
"""

import re
from typing import Any

from epidash.i18n.languages import ENGLISH, current, localised, translated

# Plotly reads few named entities, and `&quot;` is not among them. Two dollars open its maths.
_MARKUP = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "$": "&#36;", "%{": "&#37;{", "\n": "<br>"}
_SPECIAL = re.compile("|".join(map(re.escape, _MARKUP)))
_TEXT_KEYS = frozenset(
    {"name", "text", "hovertext", "ticktext", "labels", "categoryarray", "customdata", "x", "y"}
)
_LEFT_ALONE = frozenset({"unifiedhovertitle", "meta"})
_LONGEST_HOVER_NAME = 15


def escape(text: str) -> str:
    """
    >>> escape('"Q" <b>$a$ & 100%{x}')
    '"Q" &lt;b&gt;&#36;a&#36; &amp; 100&#37;{x}'
    """
    return _SPECIAL.sub(lambda found: _MARKUP[found[0]], text)


def escape_figure(figure: dict[str, Any]) -> dict[str, Any]:
    escaped = _escaped(figure, is_text=False)
    if current() is not ENGLISH:
        escaped["layout"]["separators"] = current().decimal + current().group
    for trace in escaped["data"]:
        # Plotly would shorten the name in a hover label, and may cut an entity in half.
        if len(trace.get("name") or "") > _LONGEST_HOVER_NAME:
            trace["hoverlabel"] = {"namelength": -1} | trace.get("hoverlabel", {})
    return escaped


def _escaped(value: Any, is_text: bool) -> Any:
    if isinstance(value, str):
        return escape(translated(value)) if is_text else translated(value)
    if isinstance(value, dict):
        return {
            key: localised(item) if key in _LEFT_ALONE else _escaped(item, key in _TEXT_KEYS)
            for key, item in value.items()
        }
    if isinstance(value, list | tuple):
        return [_escaped(item, is_text) for item in value]
    return value
