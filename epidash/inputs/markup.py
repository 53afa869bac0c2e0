"""Parse a user's XML or JSON, with errors that say where it goes wrong."""

import json
import re
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from epidash.errors import InputError
from epidash.i18n import tr

MOST_ELEMENTS = 5_000_000


def check_elements(count: int, name: str) -> None:
    """Each tag of XML and each object of JSON takes a hundred bytes or more once parsed."""
    if count > MOST_ELEMENTS:
        raise InputError(
            tr(
                "{name} has more than the limit of {most_elements:,} tags or objects.",
                name=name,
                most_elements=MOST_ELEMENTS,
            )
        )


def xml_text(text: str, name: str) -> str:
    """Without its declaration, which may name an encoding that the file is no longer in."""
    if "<!ENTITY" in text:
        raise InputError(
            tr(
                "{name} defines XML entities, which are not read. Export it without them.",
                name=name,
            )
        )
    return re.sub(r"<\?xml[^>]*\?>", "", text, count=1).lstrip()


def parse_xml(text: str, name: str) -> Element:
    """The root element. Tags lose their namespaces, which differ between a format's versions."""
    try:
        root = ElementTree.fromstring(xml_text(text, name))
    except ElementTree.ParseError as error:
        raise InputError(tr("{name} is not valid XML: {error}.", name=name, error=error)) from error
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def json_values(text: str, name: str) -> Iterator[Any]:
    """The one value of a JSON file, or each of those that follow one another in it."""
    decoder, space = json.JSONDecoder(), re.compile(r"\s*")
    at = len(text) - len(text.lstrip())
    while at < len(text):
        try:
            value, at = decoder.raw_decode(text, at)
        except json.JSONDecodeError as error:
            where = tr("line {lineno}, column {colno}", lineno=error.lineno, colno=error.colno)
            raise InputError(
                tr(
                    "{name}, {where}: not valid JSON ({msg}).",
                    name=name,
                    where=where,
                    msg=error.msg,
                )
            ) from error
        except (RecursionError, ValueError) as error:
            raise InputError(
                tr("{name} is nested too deeply, or has too long a number.", name=name)
            ) from error
        yield value
        at = gap.end() if (gap := space.match(text, at)) else at
