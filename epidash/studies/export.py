"""Write results and scenarios as files."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from epidash.studies.composition import leaves
from epidash.studies.files import EXPORTED_INPUTS, DataFile, files_in
from epidash.studies.result import Result

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def json_text(value: dict[str, Any]) -> str:
    return json.dumps(value, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def csv_text(table: pd.DataFrame) -> str:
    return _harmless(table).to_csv(index=False, lineterminator="\n")


def save(result: Result, folder: Path) -> None:
    """Write `summary.json`, `scenario.json`, a CSV for each table, and the scenario's own files."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in result.tables.items():
        _harmless(table).to_csv(folder / f"{name}.csv", index=False, lineterminator="\n")
    files = {
        **_inputs(result),
        "scenario.json": json_text(result.scenario.as_draft()).encode(),
        "summary.json": json_text(result.summary).encode(),
    }
    if result.onward:
        files["fitted-scenario.json"] = json_text(result.onward).encode()
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def _harmless(table: pd.DataFrame) -> pd.DataFrame:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    words = {name: table[name].map(_as_text) for name in table.select_dtypes(exclude="number")}
    return table.assign(**words).rename(columns=_as_text)


def _inputs(result: Result) -> dict[str, bytes]:
    """Two files of one name are told apart by a folder named after the second's content."""
    named: dict[str, DataFile] = {}
    for leaf in leaves(result.scenario):
        for file in files_in(leaf.scenario):
            if named.setdefault(file.name, file) != file:
                named[f"{file.sha256}/{file.name}"] = file
    return {f"{EXPORTED_INPUTS}/{name}": file.read() for name, file in named.items()}


def _as_text(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell
