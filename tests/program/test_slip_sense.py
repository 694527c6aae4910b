"""Sides, signs and tangents on tilted and bent faults."""
import tarfile
import unittest

import numpy as np

from spring_rig import SPRING_RIG, slip_weakening
from support import ROOT, ProgramTest

# Two blocks, `west` and `east`, on either side of a fault through three points. It runs along y, or is turned.
GEOMETRY = """
Point(1) = {-4, -1, 0}; Point(2) = {south, -1, 0}; Point(3) = {4, -1, 0};
Point(4) = {-4, 1, 0};  Point(5) = {north, 1, 0};  Point(6) = {4, 1, 0};  Point(7) = {0, 0, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {4, 5}; Line(4) = {5, 6};
Line(5) = {1, 4}; Line(6) = {3, 6}; Line(7) = {2, 7}; Line(8) = {7, 5};
Curve Loop(1) = {1, 7, 8, -3, -5}; Plane Surface(1) = {1};
Curve Loop(2) = {2, 6, -4, -8, -7}; Plane Surface(2) = {2};
Transfinite Curve{7, 8} = 5;
Mesh.MeshSizeMax = 1;
If (dimension == 2)
  Physical Surface("west") = {1}; Physical Surface("east") = {2};
  Physical Curve("fault") = {7, 8}; Physical Curve("bottom") = {5}; Physical Curve("top") = {6};
  Physical Curve("free") = {1:4};
Else
  Rotate {{0, 0, 1}, {0, 0, 0}, turn * Pi / 180} { Surface{1, 2}; }
  a[] = Extrude {0, 0, 1} { Surface{1}; Layers{2}; };
  b[] = Extrude {0, 0, 1} { Surface{2}; Layers{2}; };
  Physical Volume("west") = {a[1]}; Physical Volume("east") = {b[1]};
  Physical Surface("fault") = {a[3], a[4]}; Physical Surface("bottom") = {a[6]}; Physical Surface("top") = {b[3]};
  Physical Surface("free") = {1, 2, a[0], b[0], a[2], a[5], b[2], b[4]};
EndIf
"""
CREEP = (
    *slip_weakening(0.6, 0.6),
    "Time integration/Model name=quasi-dynamic",
    "Geometry/Model name=gmsh",
    "Geometry/Gmsh/Mesh file=mesh.msh",
    "Geometry/Gmsh/Faults=fault",
    "Faults/Shear prestress=",
    "Faults/Prescribed segments=1",
    "End time=1",
)


def rotated(degrees, x, y):
    angle = np.radians(degrees)
    return np.array([x * np.cos(angle) - y * np.sin(angle), x * np.sin(angle) + y * np.cos(angle)])


class SlipSense(ProgramTest):
    def mesh(self, south, north, dimension=2, turn=0):
        """The legs lean by these angles, in degrees, from +y toward +x."""
        self.dimension, self.turn = dimension, turn
        self.ends = [(-np.tan(np.radians(south)), -1), (np.tan(np.radians(north)), 1)]
        values = f"south = {self.ends[0][0]}; north = {self.ends[1][0]}; dimension = {dimension}; turn = {turn};"
        self.write("mesh.geo", values + GEOMETRY)
        self.execute(["gmsh", f"-{dimension}", "mesh.geo"])

    def creep(self, *settings, status=0):
        settings += ("Faults/Prescribed slip rate=1e-6" + "; 0" * (self.dimension - 2),)
        if self.dimension == 3:
            settings += ("Dimension=3", "Deformation=plane strain", "Postprocess/Probes/Probe centre/Position=0, 0, 0")
        settings += tuple(f"Boundary {name}/Velocity=0" + "; 0; 0" * (self.dimension - 2) for name in ("bottom", "top"))
        for leg, (x, y) in enumerate(self.ends):
            for side, offset in [("west", -0.03), ("east", 0.03)]:
                point = [*rotated(self.turn, x / 2 + offset, y / 2), 0.5][: self.dimension]
                settings += (f"Postprocess/Probes/Probe {side}{leg}/Position=" + ", ".join(map(str, point)),)
        return self.faultnet(SPRING_RIG, *CREEP, *settings, status=status)

    def motion(self, *settings):
        """By leg: the east side's displacement less the west side's, in units of the slip."""
        self.creep(*settings)
        probes = [[self.output().probe(f"{side}{leg}") for side in ("west", "east")] for leg in (0, 1)]
        columns = ["displacement_z"] if self.dimension == 2 else [f"displacement_{c}" for c in "xyz"]
        return 1e6 * np.array([[east[c][-1] - west[c][-1] for c in columns] for west, east in probes])

    def test_a_steep_fault_slips_as_a_vertical_one(self):
        # The hanging wall moves to +z. That is the west side only if the fault dips clearly that way.
        for lean, east_side in [(-30, 1), (-5, 1), (-0.1, 1), (0, 1), (0.1, 1), (5, 1), (10, -1), (30, -1)]:
            with self.subTest(lean):
                self.mesh(lean, lean)
                np.testing.assert_allclose(self.motion(), east_side, atol=0.05)

    def test_where_the_rule_changes_the_user_names_the_side(self):
        self.mesh(6.5, 6.5)
        self.assertRegex(self.creep().stdout, "Warning: turned by a few degrees.*Lower sides")
        np.testing.assert_allclose(self.motion(), -1, atol=0.05)
        self.assertNotIn("turned by", self.creep("Geometry/Gmsh/Lower sides=east").stdout)
        for body, east_side in [("west", 1), ("east", -1)]:
            np.testing.assert_allclose(self.motion(f"Geometry/Gmsh/Lower sides={body}"), east_side, atol=0.05)
        self.assertIn("'west'", self.creep("Geometry/Gmsh/Lower sides=vest", status=2).stderr)
        self.assertIn("Upper sides", self.creep("Geometry/Gmsh/Lower sides=top", status=2).stderr)

    def test_a_fault_along_x_keeps_its_sides_when_it_turns_a_little(self):
        for turn in (89, 90, 91):
            with self.subTest(turn):
                self.mesh(0, 0, 3, turn)
                np.testing.assert_allclose(self.motion(), [[1, 0, 0]] * 2, atol=0.06)

    def test_the_first_tangent_follows_a_bend(self):
        # The first tangent is x on plane faults that lean by over 26 degrees, and y on others.
        for south, north, sign in [(-20, -30, 1), (-22, -34, -1), (-40, -40, -1), (35, -35, 1), (5, -65, -1)]:
            with self.subTest((south, north)):
                self.mesh(south, north, 3)
                legs = [[*(sign * rotated(-lean, 0, 1)), 0] for lean in (south, north)]
                np.testing.assert_allclose(self.motion(), legs, atol=0.15)

    def test_a_stored_run_does_not_resume_with_other_conventions(self):
        resume = ("Resume computation=true", "Checkpointing/Allow changed model=true")
        self.mesh(1, 1)
        self.assertIn("moves 'west' toward +z", self.creep("Geometry/Gmsh/Lower sides=east").stdout)
        self.assertIn("lower side 'east' in the checkpoint", self.creep(*resume, status=2).stderr)

    def test_runs_of_release_0_1_0_go_on_with_its_sides_and_tangents(self):
        # Written by commit 87e40af to t = 1 s, on a fault that leans by a degree and on a bent one.
        with tarfile.open(ROOT / "tests" / "data" / "conventions-of-0.1.0.tar.gz") as archive:
            archive.extractall(self.folder)
        for name, column in [("leaning", "displacement_z"), ("bent", "displacement_y")]:
            with self.subTest(name):
                for end in (2, 3):
                    self.faultnet(f"{name}.prm", f"End time={end}", "Resume computation=true", output=name)
                self.faultnet(f"{name}.prm", "End time=3")
                flipped = 0
                for probe in ("east0", "east1"):
                    resumed, fresh = (self.output(folder).probe(probe) for folder in (name, "out"))
                    np.testing.assert_allclose(resumed[column], resumed["time"] / 3 * resumed[column][-1], atol=1e-12)
                    flipped += resumed[column][-1] * fresh[column][-1] < 0
                self.assertGreater(flipped, 0)


if __name__ == "__main__":
    unittest.main()
