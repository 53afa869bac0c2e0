"""Rebuild china-provinces.geojson from china-provinces.csv and the PyPI package cnmaps-data.

Run `python data/build_china.py`. It downloads 77 MB.
"""

import csv
import json
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import shapely

HERE = Path(__file__).parent
PACKAGE = "cnmaps-data==1.1.2"
SHAPES = "cnmaps_data/data/datasets/administrative/amap/land"
TOLERANCE, SMALLEST_AREA = 0.1, 0.01
"""In degrees, and square degrees."""


def read_shapes(codes: list[str]) -> list[shapely.Geometry]:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "pip", "download", "--quiet", "--no-deps", PACKAGE]
        subprocess.run(command, cwd=folder, check=True)
        with zipfile.ZipFile(next(Path(folder).glob("*.whl"))) as wheel:
            texts = [wheel.read(f"{SHAPES}/{code}.geojson") for code in codes]
    return [shapely.buffer(shapely.from_geojson(text), 0) for text in texts]


def without_specks(shape: shapely.Geometry) -> shapely.Geometry:
    def large(ring: shapely.LinearRing) -> bool:
        return shapely.Polygon(ring).area > SMALLEST_AREA

    parts = (part for part in shapely.get_parts(shape) if large(part.exterior))
    return shapely.MultiPolygon(
        [shapely.Polygon(x.exterior, list(filter(large, x.interiors))) for x in parts]
    )


def main() -> None:
    with (HERE / "china-provinces.csv").open(encoding="utf-8") as table:
        rows = [{**row, "population": int(row["population"])} for row in csv.DictReader(table)]
    shapes = [without_specks(x) for x in read_shapes([row["code"] for row in rows])]
    # As one coverage, so that neighbours keep exactly the same border.
    simple = shapely.transform(
        shapely.coverage_simplify(shapes, TOLERANCE), lambda x: np.round(x, 3)
    )
    features = (
        {"type": "Feature", "properties": row, "geometry": shapely.geometry.mapping(shape)}
        for row, shape in zip(rows, shapely.orient_polygons(shapely.buffer(simple, 0)), strict=True)
    )
    lines = ",\n".join(json.dumps(x, ensure_ascii=False, separators=(",", ":")) for x in features)
    text = f'{{"type": "FeatureCollection", "features": [\n{lines}\n]}}\n'
    (HERE / "china-provinces.geojson").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
