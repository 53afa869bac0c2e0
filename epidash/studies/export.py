"""Write results and scenarios as files."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from epidash.studies.files import EXPORTED_INPUTS, files_in
from epidash.studies.result import Result

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def json_text(value: dict[str, Any]) -> str:
    return json.dumps(value, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def csv_text(table: pd.DataFrame) -> str:
    """A table as CSV. An apostrophe keeps a spreadsheet from running text as a formula."""
    words = {name: table[name].map(_as_text) for name in table.select_dtypes(exclude="number")}
    return table.assign(**words).rename(columns=_as_text).to_csv(index=False, lineterminator="\n")


def save(result: Result, folder: Path) -> None:
    """Write `summary.json`, `scenario.json`, a CSV for each table, and the scenario's own files."""
    files = {
        **{f"{EXPORTED_INPUTS}/{file.name}": file.read() for file in files_in(result.scenario)},
        **{f"{name}.csv": csv_text(table).encode() for name, table in result.tables.items()},
        "scenario.json": json_text(result.scenario.as_draft()).encode(),
        "summary.json": json_text(result.summary).encode(),
    }
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def _as_text(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell
