"""Write results and scenarios as files."""

import codecs
import io
import json
import math
import re
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

import pandas as pd

from epidash.core.files import EXPORTED_INPUTS, DataFile, files_in
from epidash.core.result import Result
from epidash.core.scenario import Scenario
from epidash.i18n.languages import ENGLISH, current, localised, translated
from epidash.inputs import atomic
from epidash.scenarios.composition import first_round

NOTES = "notes.txt"
_NEEDS_GUARD = re.compile(r"'*[=+\-@\t\r]")
"""Text that already looks guarded is guarded too, so that a reader can always take one off."""


def json_text(value: dict[str, Any]) -> str:
    return json.dumps(value, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def csv_text(table: pd.DataFrame) -> str:
    return _harmless(table).to_csv(**_dialect())


def _dialect() -> dict[str, Any]:
    """A spreadsheet that writes a decimal comma expects semicolons between cells."""
    marks = {"sep": current().list_separator, "decimal": current().decimal}
    return {"index": False, "lineterminator": "\n", **marks}


def save(result: Result, folder: Path) -> None:
    """Write `summary.json`, `scenario.json`, a CSV for each table, any notes and input files.

    If any cannot be written, an earlier export in the folder stays as it was.
    """
    with atomic.Batch() as batch:

        def create(name: str) -> IO[bytes]:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            return batch.open(folder / name)

        _write(result, create)
    if not result.notes:
        (folder / NOTES).unlink(missing_ok=True)


def zipped(result: Result) -> bytes:
    """The same files as `save` writes."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        _write(result, lambda name: archive.open(name, "w"))
    return content.getvalue()


def files_of(scenario: Scenario) -> list[DataFile]:
    """Those of a comparison's scenarios too."""
    members = first_round(scenario).members
    return list(dict.fromkeys(file for x in members for file in files_in(x.scenario)))


def _onward_name(onward: dict[str, Any]) -> str:
    return "fit-scenario.json" if onward["study"] == "fit" else "fitted-scenario.json"


def _write(result: Result, create: Callable[[str], IO[bytes]]) -> None:
    for name, table in result.tables.items():
        with create(f"{name}.csv") as file:
            # Excel reads accents rightly only after a byte-order mark.
            file.write(b"" if current() is ENGLISH else codecs.BOM_UTF8)
            _harmless(table).to_csv(file, **_dialect())
    documents = {
        "scenario.json": result.scenario.as_draft(),
        "summary.json": localised(result.summary),
        **({_onward_name(result.onward): result.onward} if result.onward else {}),
        **({"mobility-scenario.json": result.seeded} if result.seeded else {}),
    }
    contents = _inputs(result) | {name: json_text(x).encode() for name, x in documents.items()}
    if result.notes:
        lines = (" ".join(translated(str(note)).splitlines()) for note in result.notes)
        contents[NOTES] = "".join(f"{line}\n" for line in lines).encode()
    for name, content in contents.items():
        with create(name) as file:
            file.write(content)


def _harmless(table: pd.DataFrame) -> pd.DataFrame:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    words = {name: table[name].map(_as_text) for name in table.select_dtypes(exclude="number")}
    return table.assign(**words).rename(columns=_as_text)


def _inputs(result: Result) -> dict[str, bytes]:
    """Two files of one name are told apart by a folder named after the second's content."""
    named: dict[str, DataFile] = {}
    for file in files_of(result.scenario):
        if named.setdefault(file.name, file) != file:
            named[f"{file.sha256}/{file.name}"] = file
    return {f"{EXPORTED_INPUTS}/{name}": file.read() for name, file in named.items()}


def _as_text(cell: Any) -> Any:
    if isinstance(cell, float) and math.isfinite(cell):
        # pandas sets the decimal mark only in a column of nothing but numbers.
        return cell if current().decimal == "." else current().number(str(cell))
    cell = translated(cell)
    return f"'{cell}" if isinstance(cell, str) and _NEEDS_GUARD.match(cell) else cell
