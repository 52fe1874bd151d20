"""Reads a run's VTK files with meshio, and compares them with its tables and with known answers.

POROFRAC names the command to try; the default is the release build.
"""

import csv
import os
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import meshio
import numpy as np
from numpy.testing import assert_allclose, assert_array_equal
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("POROFRAC", ROOT / "target/release/porofrac")
# ParaView's order for a symmetric tensor.
COMPONENTS = ["xx", "yy", "zz", "xy", "yz", "xz"]

Array = NDArray[np.float64]


class Results:
    """The folder of one run."""

    def __init__(self, test: unittest.TestCase, case: str, *settings: str) -> None:
        self.folder = Path(test.enterContext(tempfile.TemporaryDirectory()))
        command = [PROGRAM, "run", ROOT / "tests/data" / case, "--quiet", "--out", self.folder]
        subprocess.run([*command, *(f"--set={setting}" for setting in settings)], check=True)

    def files(self, part: str) -> dict[float, Path]:
        entries = ElementTree.parse(self.folder / "results.pvd").iter("DataSet")
        return {
            float(entry.attrib["timestep"]): self.folder / entry.attrib["file"]
            for entry in entries
            if entry.attrib["name"] == part
        }

    def last(self, part: str) -> Any:
        return meshio.read(max(self.files(part).items())[1])

    def texts(self, table: str, column: str) -> list[str]:
        with open(self.folder / f"{table}.csv", newline="", encoding="utf-8") as file:
            return [row[column] for row in csv.DictReader(file)]

    def numbers(self, table: str, *columns: str) -> Array:
        return np.array([self.texts(table, column) for column in columns], dtype=float).T.squeeze()


def by_cell(mesh: Any, name: str) -> Array:
    return np.concatenate(mesh.cell_data[name])


def polygon_area(points: Array) -> float:
    spokes = points - points[0]
    return float(np.linalg.norm(np.cross(spokes[:-1], spokes[1:]).sum(axis=0))) / 2


class ReadBack(unittest.TestCase):
    def test_a_2d_series_holds_the_tables_digit_for_digit(self) -> None:
        # Enough cells for arrays of several blocks.
        results = Results(
            self, "format1/case.json", "grid.cells=[90,60]", 'time={"end":60,"steps":2}'
        )
        for part in ["rock", "fractures"]:
            assert_array_equal(list(results.files(part)), results.numbers("history", "time"))

        rock = results.last("rock")
        assert_array_equal(rock.points[:, :2], results.numbers("nodes", "x", "y"))
        displacement = rock.point_data["displacement"]
        assert_array_equal(displacement[:, :2], results.numbers("nodes", "u_x", "u_y"))
        assert_array_equal(displacement[:, 2], 0)
        for name in ["pressure", "saturation", "porosity"]:
            assert_array_equal(by_cell(rock, name), results.numbers("cells", name))
        stress = results.numbers("cells", *(f"effective_stress_{c}" for c in COMPONENTS[:4]))
        assert_array_equal(by_cell(rock, "effective_stress")[:, :4], stress)
        areas = [polygon_area(rock.points[cell]) for cell in rock.cells_dict["quad"]]
        assert_allclose(areas, results.numbers("cells", "volume"))

    def test_2d_fractures_hold_their_table(self) -> None:
        bent = "fractures.traces[1].points=[[13.1,14.2],[15.1,9.1],[17.3,7.5]]"
        results = Results(self, "format1/case.json", bent)
        fractures = results.last("fractures")
        segments = by_cell(fractures, "segment").astype(int)
        for name in ["opening", "slip", "effective_traction_normal", "pressure", "saturation"]:
            assert_array_equal(
                by_cell(fractures, name), results.numbers("fractures", name)[segments]
            )
        states = [["open", "stick", "slip"].index(s) for s in results.texts("fractures", "state")]
        assert_array_equal(by_cell(fractures, "state"), np.array(states)[segments])
        ends = fractures.points[fractures.cells_dict["line"]]
        lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
        assert_allclose(np.bincount(segments, lengths), results.numbers("fractures", "size"))

    def test_each_component_of_a_3d_stress_is_under_its_own_name(self) -> None:
        # The block only moves as a whole, so its stress stays the initial one.
        given = {"xx": -21e6, "yy": -22e6, "zz": -23e6, "xy": 1e6, "yz": 2e6, "xz": 3e6}
        results = Results(self, "block.json")
        rock = results.last("rock")
        array = ElementTree.parse(results.files("rock")[0]).find(".//*[@Name='effective_stress']")
        assert array is not None
        for index, name in enumerate(COMPONENTS):
            self.assertEqual(array.attrib[f"ComponentName{index}"], name.upper())
            assert_allclose(by_cell(rock, "effective_stress")[:, index], given[name], atol=10)
            assert_allclose(
                results.numbers("cells", f"effective_stress_{name}"), given[name], atol=10
            )
        assert_allclose(rock.point_data["displacement"] / [1e-3, 2e-3, 3e-3], 1, rtol=1e-6)

    def test_3d_cells_and_fractures_have_vtk_s_shapes(self) -> None:
        results = Results(self, "block.json")
        rock = results.last("rock")
        corners = rock.points[rock.cells_dict["hexahedron"]]
        assert_allclose(corners.mean(axis=1), results.numbers("cells", "x", "y", "z"))
        base = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]]
        for cell in corners:
            assert_allclose(cell - cell[0], base + [[x, y, 1] for x, y, _ in base])

        fractures = results.last("fractures")
        polygons = [fractures.points[cell] for block in fractures.cells for cell in block.data]
        # A rectangle of 3.7 m by the hypotenuse of 3.6 and 2.7 m.
        self.assertAlmostEqual(sum(map(polygon_area, polygons)), 3.7 * 4.5)


if __name__ == "__main__":
    unittest.main()
