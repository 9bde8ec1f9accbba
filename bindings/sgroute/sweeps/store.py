"""A sweep's folder: a file for each finished run, named by what it depends on, and the tables."""

import json
import os
from pathlib import Path
from typing import Any

from sgroute import files
from sgroute.errors import InputError
from sgroute.results import FORMAT
from sgroute.sweeps.plan import Task
from sgroute.sweeps.table import Sweep


class Store:
    """With no folder, it keeps nothing."""

    def __init__(self, folder: str | os.PathLike[str] | None) -> None:
        self._runs = None if folder is None else files.make_folder(Path(folder) / "runs")

    def load(self, task: Task) -> dict[str, Any] | None:
        """None if the run is missing, or its file is damaged."""
        if self._runs is None:
            return None
        path = self._runs / f"{task.identity}.json"
        try:
            saved = json.loads(path.read_bytes())
            newer, (result,) = saved["format"] > FORMAT, saved["runs"]
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            return None
        if newer:
            raise InputError(f"{path}: format {saved['format']} needs a newer sgroute")
        return result if isinstance(result, dict) and result.get("seed") == task.seed else None

    def save(self, task: Task, result: dict[str, Any]) -> None:
        if self._runs is None:
            return
        saved = {
            "format": FORMAT,
            "version": task.version,
            "scenario": {**task.scenario.to_dict(), "seed": task.seed},
            "varied": task.varied,
            "runs": [result],
        }
        text = json.dumps(saved, allow_nan=False, default=str)
        files.write_atomically(self._runs / f"{task.identity}.json", text)

    def save_tables(self, sweep: Sweep) -> None:
        if self._runs is not None:
            files.write_csv(self._runs.parent / "runs.csv", sweep.runs)
            files.write_csv(self._runs.parent / "summary.csv", sweep.summary)
