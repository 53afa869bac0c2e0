"""Say why Redis failed, and whether waiting could help."""

from collections.abc import Iterator
from typing import NamedTuple

from kombu.exceptions import KombuError
from redis import RedisError

from epidash.i18n import tr

FAULTS = (RedisError, KombuError, OSError)


class Fault(NamedTuple):
    message: str
    may_pass: bool = False


UNREACHABLE = Fault(
    tr("Redis cannot be reached at EPIDASH_REDIS_URL. Start it, then try again."), True
)
FULL = Fault(tr("Redis is out of memory. Raise its maxmemory or empty it, then try again."), True)
_PASSWORD = Fault(tr("Redis refuses the user name or the password in EPIDASH_REDIS_URL."))
_NO_TLS = Fault(
    tr("Redis does not answer in TLS. EPIDASH_REDIS_URL may need redis://, with one s.")
)

# Pipelines and Celery wrap Redis's errors in others, so their words are surer than their classes.
_BY_WORDS = {
    "certificate verify failed": Fault(
        tr(
            "Redis's certificate cannot be verified: it has expired, is for another host, or has "
            "an unknown issuer. For an issuer of your own, add ?ssl_ca_certs=FILE to "
            "EPIDASH_REDIS_URL."
        )
    ),
    "certificate required": Fault(
        tr(
            "Redis wants a client's certificate. Add ssl_certfile and ssl_keyfile to "
            "EPIDASH_REDIS_URL."
        )
    ),
    "wrong version number": _NO_TLS,
    "handshake operation timed out": _NO_TLS._replace(may_pass=True),
    "invalid username-password": _PASSWORD,
    "invalid password": _PASSWORD,
    "without any password configured": _PASSWORD,
    "authentication required": Fault(
        tr("Redis needs a password. Give EPIDASH_REDIS_URL as redis://:PASSWORD@host:6379/0.")
    ),
    "no permissions": Fault(tr("The user in EPIDASH_REDIS_URL lacks a permission in Redis.")),
    "db index is out of range": Fault(tr("Redis has no database with EPIDASH_REDIS_URL's number.")),
    "maxmemory": FULL,
    "read only replica": Fault(tr("The Redis at EPIDASH_REDIS_URL is a read-only replica."), True),
    "unable to persist": Fault(
        tr("Redis takes no writes, since it cannot save to its disk."), True
    ),
}


def diagnose(error: BaseException) -> Fault:
    words = " ".join(map(str, _causes(error))).lower()
    return next((fault for key, fault in _BY_WORDS.items() if key in words), UNREACHABLE)


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error:
        yield error
        error = error.__cause__ or error.__context__
