"""A file of shapes, as a table or as GeoJSON, and the chosen ones written back with all their columns."""

import os
import re
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from brickwork.formats.decoding import FilePath
from brickwork.formats.geojson import Features, features_of, read_geojson, write_geojson
from brickwork.formats.output import compressed_as_named
from brickwork.formats.tables import files as table_files
from brickwork.formats.tables.encoding import read_encoded
from brickwork.formats.tables.table import Table
from brickwork.model.arrays import Floats, Ints
from brickwork.model.errors import InputError
from brickwork.model.shapes import CORNERS, Shapes, checked_shapes

GEOJSON_ENDINGS = (".geojson", ".json")
SHAPE_ENDINGS = (*table_files.TABLE_ENDINGS, *GEOJSON_ENDINGS)
# A table's title may begin with a bracket too, but not like this.
JSON_START = re.compile(rb'\s*(\{\s*["}]|\[\s*[{\]])')


@dataclass(frozen=True)
class ShapeFile:
    """`weight` and `group` name the columns in use, and `features` are those of a GeoJSON file."""

    table: Table
    boxes: Floats
    weight: str | None
    group: str | None
    features: Features | None

    @classmethod
    def read(
        cls,
        path: FilePath,
        hints: table_files.Hints,
        *,
        weight: str | None = None,
        group: str | None = None,
        bounding_boxes: bool = False,
    ) -> Self:
        """Columns named `weight` and `group` are used unless others are named."""
        text = None if table_files.is_binary(path) else read_encoded(path, hints.encoding)
        if text and (JSON_START.match(text.text) or os.fspath(path).lower().endswith(GEOJSON_ENDINGS)):
            features, table = read_geojson(text, bounding_boxes)
            table = replace(table, decimal=hints.decimal)
        else:
            wanted = [*CORNERS, weight or "weight", group or "group"]
            features, table = None, table_files.read_table(path, wanted, hints, text)
        boxes = np.column_stack([table.numbers(name) for name in CORNERS])
        weight = weight or ("weight" if table.has("weight") else None)
        group = group or ("group" if table.has("group") else None)
        table = replace(table, key_columns=[group] if group else [])
        return cls(table, boxes, weight, group, features)

    def shapes(self, max_count: int | None = None, touching: bool = False) -> Shapes:
        table = self.table
        weight = table.numbers(self.weight) if self.weight else None
        shapes = checked_shapes(self.boxes, weight, None, max_count, touching, table.place)
        if not self.group:
            return shapes
        keys = table.keys(self.group, may_be_empty=True)
        table.warn_of_lookalikes(self.group, keys)
        return replace(shapes, group=keys.codes.astype(np.int32))

    def write(self, path: FilePath, chosen: Ints) -> None:
        kind = table_files.ending(path, SHAPE_ENDINGS)
        if kind not in GEOJSON_ENDINGS and (kind or self.features is None):
            table_files.write_table(path, self.table.take(chosen))
            return
        with compressed_as_named(path) as file:
            if self.features is None:
                write_geojson(file, features_of(self.table.take(chosen), self.boxes[chosen]), {})
            else:
                write_geojson(file, (self.features.features[row] for row in chosen), self.features.members)

    def check_output(self, path: FilePath) -> None:
        """Refuse now what would fail after the search."""
        kind = table_files.ending(path, SHAPE_ENDINGS)
        table_files.check_columns(path, self.table.cells.schema, SHAPE_ENDINGS)
        repeated = len(set(self.table.names)) < len(self.table.names)
        if kind in GEOJSON_ENDINGS and self.features is None and repeated:
            raise InputError(f"{path}: GeoJSON cannot hold two columns of one name")
