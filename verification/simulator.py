"""Runs the porofrac command, and reads its results."""

import csv
import hashlib
import json
import os
import subprocess
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from . import ROOT, Array

TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"))
CASES = ROOT / "cases"
ENRICHMENTS = {"efem0": "EFEM(0)", "efem1": "EFEM(1)", "xfem": "XFEM"}
NO_CONVERGENCE = 3

Settings = dict[str, object]


class RunFailed(Exception):
    """A run that did not reach its end."""


class Absent(Exception):
    """Something that a section needs is not on this machine."""


def reference_data() -> Path:
    """The folder of other people's curves."""
    folder = os.environ.get("POROFRAC_REFERENCE_DATA")
    if not folder or not Path(folder).is_dir():
        raise Absent("POROFRAC_REFERENCE_DATA does not name the folder of reference data")
    return Path(folder).resolve()


class Table:
    """A CSV file, by column."""

    def __init__(self, path: Path) -> None:
        with path.open(newline="") as file:
            self._columns = {name: rest for name, *rest in zip(*csv.reader(file), strict=True)}

    def __getitem__(self, name: str) -> Array:
        return np.array(self._columns[name], dtype=float)

    def equals(self, name: str, text: str) -> np.typing.NDArray[np.bool_]:
        """Marks the rows that have this text in the column."""
        return np.array([value == text for value in self._columns[name]])

    def on_grid(self, name: str) -> Array:
        """A column of a 2D grid's nodes or cells, with a row for each y."""
        return self[name].reshape(-1, int(np.argmax(np.diff(self["x"]) < 0)) + 1)


class Result:
    """A result folder."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.summary: dict[str, Any] = json.loads((folder / "summary.json").read_text())
        self.completed: bool = self.summary["status"] == "completed"
        self.peak_bytes = int((folder / "peak_bytes").read_text())

    @cached_property
    def history(self) -> Table:
        return Table(self._folder / "history.csv")

    @cached_property
    def nodes(self) -> Table:
        return Table(self._folder / "nodes.csv")

    @cached_property
    def cells(self) -> Table:
        return Table(self._folder / "cells.csv")

    @cached_property
    def fractures(self) -> Table:
        return Table(self._folder / "fractures.csv")

    @property
    def surface(self) -> Array:
        """The vertical displacement of a 2D grid's top nodes."""
        return np.asarray(self.nodes.on_grid("u_y")[-1])

    @property
    def mass_balance_error(self) -> float | None:
        """That of the worse phase, if there are fluids."""
        errors = self.summary.get("mass_balance_error") or {}
        return max((abs(error) for error in errors.values()), default=None)


class Simulator:
    """Keeps results under target/, and reuses them while the program and the case are the same."""

    def __init__(self, binary: Path, threads: int | None) -> None:
        self._command = [str(binary), "run", "--quiet"]
        if threads is not None:
            self._command.append(f"--threads={threads}")
        self.folder = TARGET / "verification" / _digest(binary.read_bytes())

    def run(
        self,
        name: str,
        settings: Settings | None = None,
        enrichment: str = "efem1",
        may_fail: bool = False,
    ) -> Result:
        """Runs cases/NAME.json, or else verification/cases/NAME.json, with keys overridden."""
        case = CASES / f"{name}.json"
        if not case.exists():
            case = Path(__file__).parent / "cases" / case.name
        text = case.read_text()
        overrides: Settings = {"output.vtk": False, "output.report": False, **(settings or {})}
        if "fractures" in json.loads(text):
            overrides["fractures.enrichment"] = enrichment
        flags = [f"--set={key}={json.dumps(value)}" for key, value in overrides.items()]
        folder = self.folder / f"{name}-{_digest(repr((text, flags)).encode())}"
        if not (folder / "peak_bytes").exists():
            self._execute([str(case), f"--out={folder}", *flags], folder)
        result = Result(folder)
        if not (result.completed or may_fail):
            raise RunFailed(f"{name} with {enrichment} did not converge; see {folder}")
        return result

    def _execute(self, arguments: list[str], folder: Path) -> None:
        with subprocess.Popen(self._command + arguments, stderr=subprocess.PIPE, text=True) as run:
            assert run.stderr is not None
            messages = run.stderr.read()
            _, status, usage = os.wait4(run.pid, 0)
            run.returncode = os.waitstatus_to_exitcode(status)
        if run.returncode not in (0, NO_CONVERGENCE):
            raise RunFailed(f"{arguments[0]} ended with status {run.returncode}: {messages}")
        unit = 1 if os.uname().sysname == "Darwin" else 1024
        (folder / "peak_bytes").write_text(str(usage.ru_maxrss * unit))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:12]
