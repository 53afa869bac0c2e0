"""Another site's page may link here, but may not start runs or store files."""

from urllib.parse import urlsplit

from flask import abort, request

from epidash.i18n import tr

OWN_PAGE = "X-Epidash-Page"
"""A browser lets another site's page add a header only with our consent, which is never given."""

MARK_OWN_REQUESTS = f"""<script>
// Behind a plain-HTTP proxy that changes Host, only this shows that a request is the page's own.
window.fetch = ((send) => (address, options = {{}}) => {{
  const headers = new Headers(options.headers ?? address.headers);
  if (options.method === "POST") headers.set("{OWN_PAGE}", "1");
  return send(address, {{ ...options, headers }});
}})(fetch);
</script>"""


def refuse_other_sites() -> None:
    if request.method not in ("GET", "HEAD") and _is_foreign():
        abort(403, tr("This request came from another site's page, so it is refused."))


def _is_foreign() -> bool:
    # Browsers send this only to loopback and over HTTPS.
    if site := request.headers.get("Sec-Fetch-Site"):
        return site not in ("same-origin", "none")
    if (origin := request.headers.get("Origin")) is None or OWN_PAGE in request.headers:
        return False
    hosts = request.headers.get("Host", ""), *request.headers.get("X-Forwarded-Host", "").split(",")
    return not any(_is_at(origin, host.strip()) for host in hosts if host)


def _is_at(origin: str, host: str) -> bool:
    """
    >>> [_is_at("http://lab", host) for host in ("LAB:80", "lab:8050", "lab.example")]
    [True, False, False]
    """
    try:
        page, server = urlsplit(origin), urlsplit(f"//{host}")
        usual = 443 if page.scheme == "https" else 80
        same_port = (page.port or usual) == (server.port or usual)
    except ValueError:
        return False
    return same_port and page.hostname is not None and page.hostname == server.hostname
