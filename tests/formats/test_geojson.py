import json
import random

import numpy as np
import pytest

from brickwork import InputError
from brickwork.formats.shape_file import ShapeFile
from brickwork.formats.tables.files import Hints

SQUARE = [[0, 0], [2, 0], [2, 1], [0, 1], [0, 0]]


def feature(kind, coordinates, **properties):
    return {
        "type": "Feature",
        "geometry": {"type": kind, "coordinates": coordinates},
        "properties": properties,
    }


FEATURES = [
    feature("Polygon", [SQUARE], weight=2, group="a", tags=[1]),
    feature("LineString", [[5, 3], [5, 1]], weight=0.5, group=None),
    feature("Point", [7, 8, 100], weight="3", group="a") | {"id": 4},
]


@pytest.fixture
def read(tmp_path):
    def saved_and_read(features, **options):
        path = tmp_path / "shapes.geojson"
        text = json.dumps({"type": "FeatureCollection", "name": "layer", "features": features})
        path.write_text(features if isinstance(features, str) else text)
        return ShapeFile.read(path, Hints(), **options)

    return saved_and_read


def test_features_become_shapes(read):
    shapes = read(FEATURES).shapes()
    assert shapes.boxes.tolist() == [[0, 0, 2, 1], [5, 1, 5, 3], [7, 8, 7, 8]]
    assert shapes.weight.tolist() == [2, 0.5, 3]
    assert shapes.group.tolist() == [0, -1, 0]


def test_chosen_features_are_written_as_they_came(read, tmp_path):
    read(FEATURES).write(tmp_path / "out.geojson", np.array([0, 2]))
    written = json.loads((tmp_path / "out.geojson").read_text())
    assert written == {"type": "FeatureCollection", "name": "layer", "features": FEATURES[::2]}


@pytest.mark.parametrize("ending", ["csv", "xlsx", "parquet"])
def test_shapes_survive_a_round_trip_through_a_table(read, tmp_path, ending):
    file = first = read(FEATURES)
    for path in (tmp_path / f"out.{ending}", tmp_path / "out.json"):
        file.write(path, np.arange(3))
        file = ShapeFile.read(path, Hints())
    for field in ("boxes", "weight", "group"):
        assert np.array_equal(getattr(file.shapes(), field), getattr(first.shapes(), field))


@pytest.mark.parametrize(
    "other",
    [
        feature("Polygon", [[[0, 0], [2, 0], [0, 1], [0, 0]]]),
        feature("Polygon", [SQUARE, [[1, 0.2], [1.5, 0.2], [1, 0.5], [1, 0.2]]]),
        feature("LineString", [[0, 0], [2, 1]]),
        feature("LineString", SQUARE),
        feature("MultiPoint", [[0, 0], [2, 1]]),
    ],
)
def test_other_geometries_are_boxed_only_on_request(read, other):
    with pytest.raises(InputError, match=r"feature 2: .* --bounding-boxes"):
        read([FEATURES[0], other])
    assert read([other], bounding_boxes=True).boxes.tolist() == [[0, 0, 2, 1]]


def test_no_features_are_no_shapes(read):
    assert len(read([]).shapes()) == 0


def test_broken_json_names_its_line(read):
    with pytest.raises(InputError, match=r"shapes.geojson:2: this is not JSON"):
        read('{"type":\n}')


def test_any_value_in_any_place_is_read_or_refused(read, tmp_path):
    rng, outcomes = random.Random(1), set()
    strays = [
        None,
        True,
        "x",
        "\ud800",
        10**400,
        2**53 + 1,
        float("nan"),
        -1.5,
        [],
        {},
        [[]],
        [1, 2],
        {"a": 1},
    ]
    for _ in range(150):
        inner = features = json.loads(json.dumps(FEATURES))
        while True:
            key = rng.choice(list(inner) if isinstance(inner, dict) else range(len(inner)))
            if not isinstance(inner[key], list | dict) or rng.random() < 0.2:
                break
            inner = inner[key]
        inner[key] = rng.choice(strays)
        try:
            file = read(features)
            assert len(file.shapes()) == 3
            file.write(
                tmp_path / rng.choice(["out.csv", "out.json", "out.parquet", "out.xlsx"]), np.arange(3)
            )
            outcomes.add("read")
        except InputError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}
