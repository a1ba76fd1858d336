"""Damaged tables and GeoJSON through `pack` and `allocate`, which must answer or refuse in one line."""

import io
import json
import random
import re
import zipfile

import openpyxl
import pyarrow as pa
import pyarrow.parquet
from click.testing import CliRunner

from brickwork.cli.group import commands
from tests.formats.damage import damaged, stored

NAMES = ["xmin", "ymin", "xmax", "ymax", "weight", "group"]
ROWS = [
    [0, 0, 2, 1, 1200.5, "Zoë"],
    [1, 0, 4, 1, 3, "=A1"],
    [3, 0, 5, 1, 0.25, "Zoë"],
    [7, 7, 7, 9, 2, "007"],
]
ALLOCATION = ["--by", "group", "--maximize", "weight", "--limit", "xmax=9"]


def text(separator, decimal):
    lines = [separator.join(str(cell).replace(".", decimal) for cell in row) for row in [NAMES, *ROWS]]
    return "\n".join([*lines, ""]).replace("Zoë", '"Zoë"').encode()


def geojson():
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Polygon", "coordinates": [[[x, y], [u, y], [u, v], [x, v], [x, y]]]},
            "properties": {"weight": weight, "group": group},
        }
        for x, y, u, v, weight, group in ROWS
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


def parquet():
    content = io.BytesIO()
    pyarrow.parquet.write_table(pa.table(list(zip(*ROWS, strict=True)), names=NAMES), content)
    return content.getvalue()


def workbook():
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in [NAMES, *ROWS]:
        book.active.append(row)
    book.active["F3"].data_type = "s"  # and not a formula
    book.save(content)
    return content.getvalue()


def with_damaged_sheet(content, rng):
    """Damage to the zipped bytes would hardly ever get past their checksums."""
    given, changed = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    with zipfile.ZipFile(changed, "w") as book:
        for name in given.namelist():
            book.writestr(name, damaged(given.read(name), rng) if "sheet1" in name else given.read(name))
    return changed.getvalue()


FILES = {
    "t.csv": [text(",", "."), text(";", ","), text("\t", ".")],
    "t.geojson": [geojson()],
    "t.parquet": [parquet()],
    "t.xlsx": [workbook()],
}


def run_case(folder, name, seed):
    """Whether the damaged file was read."""
    rng = random.Random(f"{name} {seed}")
    content = (with_damaged_sheet if name == "t.xlsx" else damaged)(rng.choice(FILES[name]), rng)
    (folder / name).write_bytes(stored(content, rng))
    packing = name == "t.geojson" or rng.random() < 0.5
    output = folder / f"out.{rng.choice(['csv', 'xlsx', 'parquet'] + ['geojson'] * packing)}"
    words = ["pack" if packing else "allocate", folder / name, *ALLOCATION * (not packing), "-o", output]
    ended = CliRunner().invoke(commands, [*map(str, words), "--threads", "1"], catch_exceptions=False)
    if ended.exit_code:
        assert ended.exit_code == 2
        said = re.sub("(?m)^Warning: .*\n", "", ended.stderr)
        assert said.startswith(f"Error: {folder}"), said
        assert said.count("\n") == 1, said
    return not ended.exit_code
