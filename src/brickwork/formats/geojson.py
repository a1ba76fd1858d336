"""GeoJSON (RFC 7946) features as a table of boxes and properties, and back."""

import json
import math
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np

from brickwork.formats.decoding import Chunk, line_error
from brickwork.formats.tables.header import folded
from brickwork.formats.tables.spelling import json_values, value_text
from brickwork.formats.tables.table import Table, from_values
from brickwork.model.arrays import Floats
from brickwork.model.errors import InputError
from brickwork.model.shapes import CORNERS

# How many lists deep each kind of geometry keeps its positions.
DEPTHS = {"Point": 0, "MultiPoint": 1, "LineString": 1, "MultiLineString": 2, "Polygon": 2, "MultiPolygon": 3}


@dataclass(frozen=True)
class Features:
    """`members` are the collection's other members, such as its name and coordinate system."""

    features: list[dict[str, Any]]
    members: dict[str, Any]


class _BadFeature(Exception):
    pass


def read_geojson(chunk: Chunk, bounding_boxes: bool) -> tuple[Features, Table]:
    """The features as they are, and a table of their corners and properties."""
    name = os.fspath(chunk.path)
    collection = _collection(name, _parsed(chunk))
    boxes, records = [], []
    for index, feature in enumerate(collection.features):
        try:
            boxes.append(_box(feature, bounding_boxes))
            records.append(feature.get("properties") or {})
            if not isinstance(records[-1], dict):
                raise _BadFeature("its properties must be an object")
        except _BadFeature as bad:
            raise InputError(f"{name}, feature {index + 1}: {bad}") from None
    keys = list(dict.fromkeys(key for record in records for key in record))
    columns: list[list[Any]] = [[box[corner] for box in boxes] for corner in range(4)]
    columns += [[record.get(key) for record in records] for key in keys]
    # The geometry decides; a property with a corner's name is only carried along.
    names = [*CORNERS, *(f"properties.{key}" if folded(key) in CORNERS else key for key in keys)]
    if "id" not in keys and any("id" in feature for feature in collection.features):
        names.append("id")
        columns.append([feature.get("id") for feature in collection.features])
    cells, mixed = from_values(columns, [name.encode(errors="replace").decode() for name in names])
    numbers = np.arange(1, len(boxes) + 1)
    table = Table(source=name, cells=cells, row_label=f"{name}, feature ", row_numbers=numbers, mixed=mixed)
    return collection, table


def _parsed(chunk: Chunk) -> Any:
    try:
        return json.loads(chunk.text)
    except json.JSONDecodeError as error:
        cause = f"this is not JSON: {error.msg.lower()} (column {error.colno})"
        raise line_error(chunk.path, error.lineno, cause) from None
    except (RecursionError, ValueError):
        raise InputError(
            f"{os.fspath(chunk.path)}: the JSON has too deep a list or too long a number"
        ) from None


def _collection(name: str, document: Any) -> Features:
    kind = document.get("type") if isinstance(document, dict) else None
    if kind == "Feature":
        return Features([document], {})
    if isinstance(document, list):
        return Features(document, {})
    if kind != "FeatureCollection" or not isinstance(document.get("features"), list):
        raise InputError(f'{name}: GeoJSON must be a "FeatureCollection" with a list of "features"')
    members = {key: value for key, value in document.items() if key not in ("type", "features", "bbox")}
    return Features(document["features"], members)


def _box(feature: Any, bounding_boxes: bool) -> tuple[float, float, float, float]:
    geometry = feature.get("geometry") if isinstance(feature, dict) else None
    if not isinstance(geometry, dict):
        raise _BadFeature("it has no geometry")
    kind = geometry.get("type")
    if not isinstance(kind, str) or kind not in DEPTHS:
        raise _BadFeature(f"its geometry is {str(kind)[:60]!r}; it must be one of {', '.join(DEPTHS)}")
    parts: list[Any] = [[geometry.get("coordinates")]]
    for _ in range(DEPTHS[kind]):
        parts = [part for outer in parts for part in outer]
        if not all(isinstance(part, list) and part for part in parts):
            raise _BadFeature(f"its coordinates are empty, or not nested as those of a {kind}")
    xs, ys = zip(*(_position(position) for part in parts for position in part), strict=True)
    box = min(xs), min(ys), max(xs), max(ys)
    if not (bounding_boxes or (len(parts) == 1 and _fills(kind, xs, ys, box))):
        raise _BadFeature(
            f"this {kind} is not an axis-parallel rectangle, segment or point; "
            "--bounding-boxes packs the boxes around such shapes"
        )
    return box


def _position(position: Any) -> tuple[float, float]:
    match position:
        # Comparing before converting refuses NaN, and integers too large for a double.
        case [x, y, *_] if {type(x), type(y)} <= {int, float} and abs(x) < 1e308 > abs(y):
            return x, y
    raise _BadFeature(f"{str(position)[:60]} is not a position of two finite numbers")


def _fills(kind: str, xs: tuple[float, ...], ys: tuple[float, ...], box: tuple[float, ...]) -> bool:
    """Whether a geometry of one part is the same set of points as its bounding box."""
    left, bottom, right, top = box
    if kind.endswith("Point"):
        return left == right and bottom == top
    if left == right or bottom == top:
        return True
    if not kind.endswith("Polygon"):
        return False
    edges = zip(xs, ys, xs[1:] + xs[:1], ys[1:] + ys[:1], strict=True)
    on_border = all(
        (x == u and x in (left, right)) or (y == v and y in (bottom, top)) for x, y, u, v in edges
    )
    return on_border and {(left, bottom), (left, top), (right, bottom), (right, top)} <= {
        *zip(xs, ys, strict=True)
    }


def features_of(table: Table, boxes: Floats) -> Iterator[dict[str, Any]]:
    """A feature for each row, with every column as a property."""
    names = table.names
    for box, values in zip(boxes.tolist(), zip(*table.values(json_values), strict=True), strict=True):
        known = (None if isinstance(value, float) and not math.isfinite(value) else value for value in values)
        yield {
            "type": "Feature",
            "geometry": _geometry(*box),
            "properties": dict(zip(names, known, strict=True)),
        }


def _geometry(left: float, bottom: float, right: float, top: float) -> dict[str, Any]:
    if left == right and bottom == top:
        return {"type": "Point", "coordinates": [left, bottom]}
    if left == right or bottom == top:
        return {"type": "LineString", "coordinates": [[left, bottom], [right, top]]}
    ring = [[left, bottom], [right, bottom], [right, top], [left, top], [left, bottom]]
    return {"type": "Polygon", "coordinates": [ring]}


def write_geojson(file: BinaryIO, features: Iterable[dict[str, Any]], members: dict[str, Any]) -> None:
    """One feature to a line."""
    encode = json.JSONEncoder(ensure_ascii=False, default=value_text).encode
    opening = encode({"type": "FeatureCollection", **members, "features": []}).removesuffix("]}")
    # A lone surrogate goes back to the JSON escape that it came from.
    file.write(opening.encode(errors="backslashreplace"))
    for index, feature in enumerate(features):
        file.write((b",\n" if index else b"\n") + encode(feature).encode(errors="backslashreplace"))
    file.write(b"\n]}\n")
