"""Which language a request is answered in. Nothing here is slow to import."""

import json
import re
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any
from urllib.parse import parse_qs

from epidash.i18n import languages
from epidash.i18n.languages import ENGLISH, Language

Wsgi = Callable[[dict[str, Any], Any], Iterable[bytes]]

COOKIE = "epidash-language"
"""The page's switch sets it."""
HEADER = "X-Epidash-Language"
"""An open page names its own language, which a switch in another window must not change."""
_FOR_PROGRAMS = ("/api/", "/healthz", "/openapi.json")
_THE_SAME_IN_ALL = ("/assets/", "/_dash-component-suites/", "/_scripts/", "/_plotly/", "/manual/")


def asked_for(environ: dict[str, Any]) -> str:
    """The address's `?language=`."""
    return parse_qs(environ.get("QUERY_STRING", "")).get("language", [""])[-1]


def of_request(environ: dict[str, Any]) -> Language:
    """A program gets English unless its address asks. A visitor gets the first wish we can meet."""
    wishes = [asked_for(environ)]
    if not environ.get("PATH_INFO", "").startswith(_FOR_PROGRAMS):
        wishes.append(environ.get("HTTP_X_EPIDASH_LANGUAGE", ""))
        wishes += re.findall(rf"(?:^|; *){COOKIE}=([\w-]+)", environ.get("HTTP_COOKIE", ""))
        wishes += by_preference(environ.get("HTTP_ACCEPT_LANGUAGE", ""))
    return next(filter(None, map(languages.find, filter(None, wishes))), ENGLISH)


def by_preference(accepted: str) -> list[str]:
    """
    >>> by_preference("en;q=0.5, fr;q=0, pt-BR, es;q=0.9")
    ['pt-BR', 'es', 'en']
    """
    found = re.findall(r"([A-Za-z][\w-]*)(?: *; *q=(\d(?:\.\d*)?))?", accepted[:1000])
    weighted = [(tag, float(weight or 1)) for tag, weight in found]
    return [tag for tag, weight in sorted(weighted, key=lambda x: -x[1]) if weight]


def in_readers_language(application: Wsgi) -> Wsgi:
    """Hold the language for the length of each request, and tell shared caches what chose it."""

    def serve(environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        def start(status: str, headers: list[tuple[str, str]], *fault: Any) -> Any:
            if not environ.get("PATH_INFO", "").startswith(_FOR_PROGRAMS + _THE_SAME_IN_ALL):
                headers = [*headers, ("Vary", f"Accept-Language, Cookie, {HEADER}")]
            return start_response(status, headers, *fault)

        with languages.reading_in(of_request(environ)):
            return application(environ, start)

    return serve


@cache
def page_script(language: Language) -> str:
    """For the page's head: what `assets/0-language.js` needs, and a mark on the page's requests."""
    facts = {
        "tag": language.tag,
        "decimal": language.decimal,
        "group": language.group,
        "cookie": COOKIE,
        "messages": language.script_messages(),
        "plotly": language.plotly_settings(),
    }
    text = json.dumps(facts, ensure_ascii=False).replace("<", r"\u003c")
    return f"""<script>
window.epidashLanguage = {{ ...{text}, pluralForm: (n) => Number({language.plural_rule}) }};
window.fetch = ((send) => (address, options = {{}}) => {{
  const headers = new Headers(options.headers ?? address.headers);
  headers.set("{HEADER}", epidashLanguage.tag);
  return send(address, {{ ...options, headers }});
}})(fetch);
</script>"""
