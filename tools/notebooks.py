"""Make the threshold tutorial's notebooks from its pages: `python -m tools.notebooks`."""

import json
import re
from pathlib import Path

PAGES = [Path(__file__).parents[1] / "docs" / x / "threshold-study.md" for x in ("tutorials", "pt")]


def notebook(page: Path) -> str:
    """The pictures are left out, since the cells draw them."""
    text = re.sub(r"^!\[.*\n", "", page.read_text("utf-8"), flags=re.M)
    cells = []
    for at, part in enumerate(re.split(r"^```(?:python)?\n", text, flags=re.M)):
        code = {"cell_type": "code", "execution_count": None, "outputs": []}
        kind = code if at % 2 else {"cell_type": "markdown"}
        source = part.strip().splitlines(keepends=True)
        cells.append({**kind, "id": f"cell-{at}", "metadata": {}, "source": source})
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    whole = {"cells": cells, "metadata": {"kernelspec": kernel}, "nbformat": 4, "nbformat_minor": 5}
    return json.dumps(whole, indent=1, ensure_ascii=False) + "\n"


if __name__ == "__main__":
    for each in PAGES:
        each.with_suffix(".ipynb").write_text(notebook(each), "utf-8")
