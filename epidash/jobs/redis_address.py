"""Read `EPIDASH_REDIS_URL` once, so that epidash and Celery reach the same server the same way."""

import ssl
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote, urlsplit

from redis.connection import parse_url

from epidash.errors import InputError, excerpt
from epidash.i18n import tr

_NAME = "EPIDASH_REDIS_URL"
_PLACE = {"host", "port", "db", "username", "password"}
_TUNING = {
    "client_name",
    "health_check_interval",
    "protocol",
    "retry_on_timeout",
    "socket_connect_timeout",
    "socket_keepalive",
    "socket_timeout",
}
_FILES = {"ssl_ca_certs", "ssl_certfile", "ssl_keyfile"}
_TLS = {*_FILES, "ssl_ca_path", "ssl_cert_reqs", "ssl_check_hostname", "ssl_password"}
_VERIFICATION = {
    "required": ssl.CERT_REQUIRED,
    "optional": ssl.CERT_OPTIONAL,
    "none": ssl.CERT_NONE,
}


class Address(NamedTuple):
    """`options` are redis-py's. `tls` holds those for encryption, or nothing for `redis://`."""

    options: dict[str, Any]
    tls: dict[str, Any]

    @property
    def bare_url(self) -> str:
        """With no options, which Celery would misread."""
        host, port, db = (self.options[name] for name in ("host", "port", "db"))
        user, password = (quote(self.options.get(x, ""), safe="") for x in ("username", "password"))
        return f"redis://{user}:{password}@{f'[{host}]' if ':' in host else host}:{port}/{db}"


def parse(url: str) -> Address:
    """No message repeats the address, since it may hold a password.

    >>> parse("redis://cache.example?db=2&password=a%2Fb").bare_url
    'redis://:a%2Fb@cache.example:6379/2'
    """
    try:
        scheme, _, path, *_ = urlsplit(url)
        if scheme not in ("redis", "rediss") or not (path.strip("/") or "0").isdecimal():
            raise ValueError
        options = {"host": "localhost", "port": 6379, "db": 0, **parse_url(url)}
    except ValueError:
        raise InputError(tr("{name} must look like redis://host:6379/0.", name=_NAME)) from None
    options.pop("connection_class", None)
    if unknown := sorted(options.keys() - _PLACE - _TUNING - _TLS):
        known = ", ".join(sorted({"db", "username", "password", *_TUNING, *_TLS}))
        raise InputError(
            tr(
                "{name} has no option {unknown}. It takes {known}.",
                name=_NAME,
                unknown=excerpt(unknown[0]),
                known=known,
            )
        )
    tls = {name: options.pop(name) for name in sorted(_TLS) if name in options}
    if scheme == "rediss":
        return Address(options, _verifying(tls))
    if tls:
        raise InputError(
            tr(
                "{name} has the option {tls}, so it must begin with rediss://.",
                name=_NAME,
                tls=min(tls),
            )
        )
    return Address(options, {})


def _verifying(tls: dict[str, Any]) -> dict[str, Any]:
    """The certificate and its host's name are checked, unless the address says otherwise."""
    level = tls.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
    if level not in _VERIFICATION:
        raise InputError(
            tr("In {name}, ssl_cert_reqs must be required, optional or none.", name=_NAME)
        )
    for name in sorted(_FILES & tls.keys()):
        try:
            Path(tls[name]).open("rb").close()
        except OSError as error:
            raise InputError(
                tr(
                    "Cannot read the {name} of {other_name}: {strerror}.",
                    name=name,
                    other_name=_NAME,
                    strerror=error.strerror,
                )
            ) from error
    checks_name = level != "none" and tls.get("ssl_check_hostname", True)
    return tls | {"ssl_cert_reqs": _VERIFICATION[level], "ssl_check_hostname": checks_name}
