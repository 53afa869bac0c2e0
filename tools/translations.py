"""Bring the catalogues up to date with the source, and say what is left to translate.

python -m tools.translations            update every catalogue
python -m tools.translations --check    change nothing
python -m tools.translations --add es   start a catalogue for another language
"""

import argparse
import ast
import io
import json
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from babel.messages import Catalog
from babel.messages.pofile import read_po, write_po

from epidash.i18n import catalogue
from epidash.i18n.catalogue import as_forms, placeholders_agree

ROOT = Path(__file__).resolve().parent.parent
_TEXT = r'"(?:[^"\\]|\\.)*"'
_CALL = re.compile(rf"\b(?P<name>trn?)\(\s*(?P<one>{_TEXT})?(?:,\s*(?P<many>{_TEXT}))?")
"""In a script or a template. Babel's reader of JavaScript loses its place in nested templates."""
DECLARATIONS = {
    "Field": ("title", "description"),
    "ConfigDict": ("title",),
    "control": ("short_name", "long_name", "unit", "empty", "choices"),
}
"""Calls whose literal arguments of these names are extracted where they stand."""
PHRASE_TABLES = ("PHRASES", "FAILURES")
NOT_ON_THE_PAGE = ("epidash/jobs/runs.py", "epidash/web/openapi.py")
"""Their fields describe the HTTP API, which is documented in English."""


class Found(NamedTuple):
    english: str | tuple[str, ...]
    context: str | None = None


def extracted() -> Catalog:
    """Every marked message, in the order of the files."""
    template = Catalog(project="epidash", fuzzy=False)
    for pattern in ("epidash/**/*.py", "epidash/**/*.html", "assets/**/*.js"):
        for path in sorted(ROOT.glob(pattern)):
            name = path.relative_to(ROOT).as_posix()
            for english, context in () if name in NOT_ON_THE_PAGE else _messages_in(path):
                forms = tuple(form.strip() for form in as_forms(english))
                if _has_words(forms[0]):
                    english = forms if len(forms) > 1 else forms[0]
                    message = template.add(english, locations=[(name, None)], context=context)
                    message.flags.clear()
    return template


def _has_words(template: str) -> bool:
    for placeholder in catalogue.placeholders(template):
        template = template.replace(placeholder, "")
    return any(letter.isalpha() for letter in template)


def _messages_in(path: Path) -> Iterator[Found]:
    if path.suffix == ".py":
        for node in sorted(ast.walk(ast.parse(path.read_bytes())), key=_line):
            yield from _in_python(node, path)
        return
    for call in _CALL.finditer(path.read_text(encoding="utf-8")):
        if not call["one"] or (call["name"] == "trn" and not call["many"]):
            raise SystemExit(f"{path}: {call['name']}() takes literal text, in double quotes.")
        one = json.loads(call["one"])
        yield Found((one, json.loads(call["many"])) if call["name"] == "trn" else one)


def _line(node: ast.AST) -> tuple[int, int]:
    return getattr(node, "lineno", 0), getattr(node, "col_offset", 0)


def _in_python(node: ast.AST, path: Path) -> Iterator[Found]:
    match node:
        case ast.Call(ast.Name("tr"), [ast.Constant(str(english))]):
            yield Found(english)
        case ast.Call(ast.Name("trc"), [ast.Constant(str(context)), ast.Constant(str(english))]):
            yield Found(english, context)
        case ast.Call(ast.Name("trn" | "Plural"), [ast.Constant(one), ast.Constant(many), *_]):
            yield Found((str(one), str(many)))
        case ast.Call(ast.Name("tr" | "trc" | "trn" | "Plural" as name)):
            raise SystemExit(f"{path}, line {node.lineno}: {name}() takes literal text.")
        case ast.Call(ast.Name(name), _, keywords) if name in DECLARATIONS:
            for keyword in (x for x in keywords if x.arg in DECLARATIONS[name]):
                yield from _literals(keyword.value)
        case ast.Assign([ast.Name(name)], table) | ast.AnnAssign(ast.Name(name), _, table):
            if name.endswith(PHRASE_TABLES) and table:
                yield from _literals(table)


def _literals(node: ast.AST) -> Iterator[Found]:
    match node:
        case ast.Constant(str(english)):
            yield Found(english)
        case ast.Dict(_, parts):
            yield from (found for part in parts for found in _literals(part))
        case ast.IfExp(_, first, second) | ast.BinOp(first, ast.BitOr(), second):
            yield from (*_literals(first), *_literals(second))


def load(tag: str) -> Catalog:
    with catalogue.path_of(tag).open("rb") as file:
        return read_po(file)


def faults(own: Catalog, template: Catalog) -> Iterator[str]:
    """What keeps a catalogue from being complete and current, one line for each message."""
    for wanted in (x for x in template if x.id):
        english, found = as_forms(wanted.id), own.get(wanted.id, wanted.context)
        if found is None or as_forms(found.id) != english or not all(as_forms(found.string)):
            yield f"missing: {english[0]!r}"
        elif found.fuzzy:
            yield f"marked fuzzy: {english[0]!r}"
        elif not placeholders_agree(english, as_forms(found.string)):
            yield f"placeholders differ: {english[0]!r}"
        elif _is_in_scripts(wanted) and not _is_in_scripts(found):
            yield f"not listed for the scripts: {english[0]!r}"
    for message in own:
        if message.id and template.get(message.id, message.context) is None:
            yield f"stale: {as_forms(message.id)[0]!r}"


def _is_in_scripts(message: Any) -> bool:
    return any(name.endswith(".js") for name, _ in message.locations)


def update(own: Catalog, template: Catalog, path: Path) -> None:
    """A message whose English has changed keeps its old translation, marked fuzzy."""
    own.update(template, update_creation_date=False)
    for message in own:
        message.flags &= {"fuzzy"}
    content = io.BytesIO()
    write_po(content, own, width=100, ignore_obsolete=True, include_previous=True)
    path.write_bytes(content.getvalue().rstrip() + b"\n")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--check", action="store_true", help="change nothing")
    parser.add_argument("--add", metavar="TAG", help="a language such as es or pt-BR")
    options, template = parser.parse_args(), extracted()
    if options.add:
        if (path := catalogue.path_of(options.add)).exists():
            parser.error(f"{path.name} exists already")
        header = "# The text of epidash. docs/translation.md says how to correct it."
        new = Catalog(path.stem, project="epidash", fuzzy=False, header_comment=header)
        update(new, template, path)
        catalogue.tags.cache_clear()
    is_complete = True
    for tag in catalogue.tags():
        if not options.check:
            update(load(tag), template, catalogue.path_of(tag))
        found = list(faults(load(tag), template))
        print(*found[:20], f"{tag}: {len(template):,} messages, {len(found):,} to mend", sep="\n")
        is_complete &= not found
    return 0 if is_complete else 1


if __name__ == "__main__":
    sys.exit(main())
