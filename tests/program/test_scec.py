"""Stations in the format of SCEC's SEAS benchmarks."""
import itertools
import unittest

import numpy as np

from support import ROOT, ProgramTest

CRUST = ROOT / "tests" / "data" / "crust.prm"
BP1 = "t slip slip_rate shear_stress state".split()
BP3 = "t slip slip_rate shear_stress normal_stress state".split()


def crust_mesh(foot):
    """Two cells, with a fault from the origin to x = foot at a depth of 20 km."""
    xs = [-2e4, 0, 0, 2e4]
    points = [(x, 0) for x in xs] + [(x + foot, -2e4) for x in xs]
    groups = [
        (1, "west wall", [(2, 6)]),
        (1, "east wall", [(3, 7)]),
        (1, "left", [(1, 5)]),
        (1, "right", [(4, 8)]),
        (1, "free", [(1, 2), (3, 4), (5, 6), (7, 8)]),
        (2, "west", [(5, 6, 2, 1)]),
        (2, "east", [(7, 8, 4, 3)]),
    ]
    elements = [
        f"{2 * dimension - 1} 2 {tag} {tag} " + " ".join(map(str, nodes))
        for tag, (dimension, _, members) in enumerate(groups, 1)
        for nodes in members
    ]
    sections = {
        "PhysicalNames": [f'{dimension} {tag} "{name}"' for tag, (dimension, name, _) in enumerate(groups, 1)],
        "Nodes": [f"{i} {x} {y} 0" for i, (x, y) in enumerate(points, 1)],
        "Elements": [f"{i} {element}" for i, element in enumerate(elements, 1)],
    }
    return "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" + "".join(
        "\n".join([f"${name}", str(len(lines)), *lines, f"$End{name}\n"]) for name, lines in sections.items()
    )


def read_station(path):
    """The header's keys, and the columns by name."""
    lines = path.read_text().splitlines()
    header = dict(line[2:].strip().split("=", 1) for line in lines if line.startswith("#"))
    names, *rows = [line.split() for line in lines if not line.startswith("#")]
    return header, dict(zip(names, np.array(rows, dtype=float).T, strict=True))


class Scec(ProgramTest):
    def crust(self, foot, lower, *settings, **options):
        self.write("crust.msh", crust_mesh(foot))
        mesh = ["Mesh file=crust.msh", f"Lower sides={lower} wall"]
        mesh += ["Upper sides=" + ("east wall" if lower == "west" else "west wall")]
        return self.faultnet(CRUST, *["Geometry/Gmsh/" + setting for setting in mesh], *settings, **options)

    def antiplane(self, foot, lower, *settings, **options):
        """The east moves to +z, which is right-lateral."""
        loads = ["Boundary left/Velocity=-0.5e-9", "Boundary right/Velocity=0.5e-9"]
        loads += [f"Faults/Shear prestress={30e6 if lower == 'west' else -30e6}"]
        return self.crust(foot, lower, "Deformation=antiplane", *loads, *settings, **options)

    def station(self, name="out"):
        return read_station(self.folder / name / "probes" / "fltst_dp075")

    def assert_creeps_forward(self, fields):
        columns = self.station()[1]
        self.assertEqual(list(columns), fields)
        np.testing.assert_allclose(
            [columns[name][-1] for name in BP1[1:]], [1e-9 * 1e7, -9, 30, 10], rtol=1e-4
        )

    def test_right_lateral_slip_is_positive_in_antiplane_shear(self):
        for foot, lower in itertools.product((-15e3, 0, 15e3), ("west", "east")):
            with self.subTest((foot, lower)):
                self.antiplane(foot, lower)
                self.assert_creeps_forward(BP1)

    def test_a_thrust_is_positive_in_plane_strain(self):
        # A fault that rounding has tilted counts as vertical, with the hanging wall in the east.
        sides_and_senses = (("west", "left"), ("east", "right"))
        for foot, (lower, sense) in itertools.product((-15e3, -1e-5, 15e3), sides_and_senses):
            with self.subTest((foot, lower, sense)):
                east_rises = foot > -1
                x, y = np.array([-foot, 2e4]) / np.hypot(foot, 2e4) * (0.5e-9 if east_rises else -0.5e-9)
                self.crust(
                    foot,
                    lower,
                    f"Geometry/Gmsh/Positive slip={sense}-lateral",
                    "Material/Poisson ratio=0.25",
                    f"Faults/Shear prestress={30e6 if east_rises == (sense == 'left') else -30e6}",
                    f"Boundary left/Velocity={-x}; {-y}",
                    f"Boundary right/Velocity={x}; {y}",
                )
                self.assert_creeps_forward(BP3)

    def test_the_header_describes_the_rows_also_after_going_back_to_a_checkpoint(self):
        settings = ("Postprocess/Probes/SCEC modeler=A. Name", "Checkpointing/Steps between checkpoint=3")
        self.antiplane(15e3, "east", *settings)
        header, columns = self.station()
        steps = np.diff(columns["t"])
        self.assertEqual(int(header["num_time_steps"]), len(columns["t"]))
        np.testing.assert_allclose(
            [float(header[end + "imum_time_step"]) for end in ("min", "max")], [steps.min(), steps.max()], rtol=1e-6
        )
        self.assertEqual((header["problem"], header["modeler"], header["element_size"]), ("", "A. Name", "6250 m"))
        self.assertIn("7.5 km down dip", header["location"])
        self.assertRegex(header["date"], r"^\d{4}/\d\d/\d\d$")

        station = self.folder / "out" / "probes" / "fltst_dp075"
        unbroken = station.read_text()
        newest = self.folder / "out" / "restart" / f"step-{len(steps)}"
        (newest / "shared").unlink()
        resume = ("Resume computation=true", "Postprocess/Probes/SCEC modeler=Another")
        self.assertIn("keeps the problem, modeler", self.antiplane(15e3, "east", *settings, *resume).stdout)
        self.assertEqual(station.read_text(), unbroken)

        station.write_text(unbroken.replace("problem=", "problem=BP1"))
        self.assertIn("another header", self.antiplane(15e3, "east", *settings, *resume, status=2).stderr)


if __name__ == "__main__":
    unittest.main()
