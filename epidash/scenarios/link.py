"""A link carries a whole scenario: `/STUDY#scenario=` and its JSON, deflated, in base64.

The scenario is in the fragment, which no server or proxy sees or limits. zlib's checksum catches
a link that was cut short or mistyped.
"""

import base64
import json
import zlib
from urllib.parse import unquote

from epidash import settings
from epidash.core.fields import Draft
from epidash.errors import InputError
from epidash.i18n import tr
from epidash.paths import DEFAULT_HOST, DEFAULT_PORT

_MARK = "scenario="


def relative_link(draft: Draft) -> str:
    text = json.dumps(draft, separators=(",", ":"))
    # Chat programs leave a final "-" or "_" out of a link. A space after the JSON changes the end.
    while not (token := _pack(text))[-1].isalnum():
        text += " "
    return f"{draft['study']}#{_MARK}{token}"


def full_link(draft: Draft) -> str:
    return f"http://{DEFAULT_HOST}:{DEFAULT_PORT}/{relative_link(draft)}"


def is_link(text: str) -> bool:
    return text.lstrip().lower().startswith(("http://", "https://")) or f"#{_MARK}" in text


def unpack(link: str) -> bytes:
    """The JSON inside a link."""
    fragment = "".join(unquote(link).split()).partition("#")[2]
    if not fragment:
        raise InputError(
            tr("This link holds no scenario. Copy all of it, with the part after “#”.")
        )
    damaged = InputError(
        tr("This link is damaged: part of it is missing or changed. Ask for the whole link again.")
    )
    if not fragment.startswith(_MARK):
        raise damaged
    inflater, largest = zlib.decompressobj(), settings.largest_scenario()
    try:
        packed = base64.urlsafe_b64decode(fragment.removeprefix(_MARK) + "==")
        content = inflater.decompress(packed, largest + 1)
    except (ValueError, zlib.error) as error:
        raise damaged from error
    if len(content) > largest:
        raise InputError(
            tr("This link's scenario is over the limit of {largest:,} bytes.", largest=largest)
        )
    if not inflater.eof:
        raise damaged
    return content


def _pack(text: str) -> str:
    return base64.urlsafe_b64encode(zlib.compress(text.encode(), 9)).decode().rstrip("=")
