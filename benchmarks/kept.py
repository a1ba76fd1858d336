"""The peers' results in a file, since the peers take nearly all of a run's time."""

import json
from dataclasses import asdict
from pathlib import Path

from benchmarks.cases import Answer
from benchmarks.processes import Measurement
from brickwork import InputError
from brickwork.formats.output import written_whole

FORMAT = "brickwork peer results 1"


class KeptResults:
    """Measurements by the conditions that they were taken under. Without a path, nothing is kept."""

    def __init__(self, path: Path | None = None) -> None:
        self.path = path
        self.results = self._read()

    def find(self, conditions: str) -> Measurement | None:
        return self.results.get(conditions)

    def add(self, conditions: str, measured: Measurement) -> None:
        """The file is written at once, so that a run that is cut short loses nothing."""
        if self.path is None or measured.answer.status == "failed":
            return
        self.results = self._read() | {conditions: measured}
        results = {key: asdict(result) for key, result in self.results.items()}
        with written_whole(self.path) as file:
            file.write(json.dumps({"format": FORMAT, "results": results}, indent=1).encode())

    def _read(self) -> dict[str, Measurement]:
        if self.path is None or not self.path.exists():
            return {}
        try:
            stored = json.loads(self.path.read_bytes())
            if stored["format"] == FORMAT:
                return {
                    key: Measurement(Answer(**result["answer"]), result["mebibytes"])
                    for key, result in stored["results"].items()
                }
        except (OSError, ValueError, KeyError, TypeError):
            pass
        raise InputError(f"{self.path} is not a file of kept results in the format {FORMAT!r}")
