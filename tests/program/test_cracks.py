"""Buried, branching and curved faults against closed forms."""
import unittest

import numpy as np

from networks import QUADRILATERALS, QUASI_DYNAMIC, UNIT_SLIP, NetworkTest, probes, square

# A quarter of the rock round a disc of radius 1 km, which slips along x.
PENNY = """SetFactory("OpenCASCADE");
Box(1) = {0, 0, -12e3, 12e3, 12e3, 24e3};
Disk(20) = {0, 0, 0, 1000}; Rectangle(21) = {0, 0, 0, 2000, 2000};
BooleanIntersection(22) = {Surface{20}; Delete;}{Surface{21}; Delete;};
BooleanFragments{Volume{1}; Delete;}{Surface{22}; Delete;}
Field[1] = MathEval; Field[1].F = "420 + 0.9 * sqrt((sqrt(x^2 + y^2) - 1000)^2 + z^2)"; Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0; Mesh.ElementOrder = 2;
Physical Volume("rock") = Volume{:};
Physical Surface("penny") = Surface In BoundingBox{-1, -1, -1, 1001, 1001, 1};
Physical Surface("across") = Surface In BoundingBox{-1, -1, -13e3, 1, 13e3, 13e3};
Physical Surface("along") = Surface In BoundingBox{-1, -1, -13e3, 13e3, 1, 13e3};
Physical Surface("outside") = {Surface In BoundingBox{-1, -1, 11e3, 13e3, 13e3, 13e3},
                               Surface In BoundingBox{-1, -1, -13e3, 13e3, 13e3, -11e3}};
"""
# A tube with radii of 500 m and 2 km, cut by a fault at 1 km. Each cell spans 30 degrees.
TUBE = """Point(1) = {0, 0, 0};
For k In {0:2}
  r = 500 * 2^k; n = 10 + 4 * k;
  Point(n) = {r, 0, 0}; Point(n + 1) = {0, r, 0}; Point(n + 2) = {-r, 0, 0}; Point(n + 3) = {0, -r, 0};
  For q In {0:3}
    Circle(n + q) = {n + q, 1, n + (q + 1) % 4};
  EndFor
EndFor
For i In {0:7}
  Line(30 + i) = {10 + i, 14 + i};
EndFor
For i In {0:7}
  Curve Loop(1 + i) = {30 + i, 14 + i, -(30 + i - i % 4 + (i + 1) % 4), -(10 + i)}; Plane Surface(1 + i) = {1 + i};
EndFor
Transfinite Curve{10:21} = 4; Transfinite Curve{30:37} = 3; Transfinite Surface{1:8};
If (boxes) Recombine Surface{1:8}; EndIf
s[] = Extrude {0, 0, 500} { Surface{1:8}; Layers{1}; Recombine; };
Physical Volume("rock") = Volume{:}; Physical Surface("fault") = {s[{3:21:6}]};
Physical Surface("outside") = {s[{5:23:6}], s[{27:45:6}]}; Physical Surface("ends") = {1:8, s[{0:42:6}]};
Mesh.ElementOrder = 2;
"""


class Cracks(NetworkTest):
    def assert_converges(self, errors):
        """A tip limits the order to one."""
        errors = np.abs(errors)
        self.assertTrue(np.all(errors[1:] < 0.65 * errors[:-1]), errors)
        self.assertLess(errors[-1].max(), 0.02)

    def test_a_buried_crack_in_both_modes(self):
        crack = square([("crack", [(-1000, 0), (1000, 0)])], 60e3, 250, 30e3)
        for antiplane, factor, shape in [(True, 2, ""), (False, 1.5, QUADRILATERALS)]:
            with self.subTest(antiplane):
                self.mesh(crack + shape)
                errors = []
                for size in (130, 65):
                    grading = (f"Mesh/Cell size at faults={size}", f"Mesh/Grading={0.6 / size}")
                    places = probes(centre=(0, 0), flank=(500, 0), tip=(1000, 0))
                    self.model("crack", "Mesh/Polynomial degree=2", *grading, *places, antiplane=antiplane)
                    exact = factor * UNIT_SLIP * np.sqrt([1, 0.75])
                    errors.append([self.last("centre"), self.last("flank")] / exact - 1)
                    self.assertEqual(self.last("tip"), 0)
                    self.assertAlmostEqual(self.last("tip", "shear_stress") / 30e6, 1, 4)
                self.assert_converges(errors)

    def test_a_penny_in_graded_tetrahedra(self):
        self.mesh(PENNY, dimension=3)
        symmetry = ("Boundary across/Velocity=free; 0; 0", "Boundary along/Velocity=free; 0; free")
        errors = []
        for size in (400, 200):
            rim = (f"Mesh/Cell size at faults={size} * (3 - sqrt(x^2 + y^2) / 500)", "Mesh/Grading=3e-3")
            self.model("penny", *symmetry, *rim, *probes(centre=(0, 0, 0)), "End time=1000")
            errors.append(self.last("centre") / (24 / (7 * np.pi) * UNIT_SLIP) - 1)
        self.assert_converges(errors)

    def test_slip_passes_where_three_faults_meet(self):
        angles = np.radians([0, 120, 240])
        ends = 1000 * np.column_stack([np.cos(angles), np.sin(angles)])
        self.mesh(square([(f"arm {k}", [(0, 0), end]) for k, end in enumerate(ends)], 60e3, 250, 30e3))
        # The arms are free of friction, under a remote shear of 3 MPa in a direction of 50 degrees.
        beta = np.radians(50)
        free = ["Faults/Shear prestress=", f"Faults/Background stress=3e6 * cos({beta}); 3e6 * sin({beta})"]
        free += [f"Faults/Slip weakening/{kind} friction=0" for kind in ("Static", "Dynamic")]
        radii = np.array([0.02, 0.25, 0.5, 0.75])
        places = probes(**{f"p{k}{i}": r * end for k, end in enumerate(ends) for i, r in enumerate(radii)})
        # The closed form counts the anticlockwise side less the other, which on two arms is the lower one.
        drops = np.sin(beta - angles) * [1, -1, -1]
        exact = 4 ** (2 / 3) * UNIT_SLIP * np.outer(drops, np.sin(2 / 3 * np.arccos(radii**1.5)))
        errors = []
        for size in (130, 65):
            grading = (f"Mesh/Cell size at faults={size}", f"Mesh/Grading={0.6 / size}")
            self.model("arm *", *free, "Mesh/Polynomial degree=2", *grading, *places, antiplane=True)
            slip = [[self.last(f"p{k}{i}") for i in range(4)] for k in range(3)]
            errors.append(np.abs(slip / exact - 1).max())
        self.assert_converges(errors)

    def test_three_faults_slip_as_the_sines_of_the_angles_between_the_others(self):
        angles = np.radians([10, 140, 250])
        ends = 1000 * np.column_stack([np.cos(angles), np.sin(angles)])
        self.mesh(square([(f"arm {k}", [(0, 0), end]) for k, end in enumerate(ends)], 10e3, 250, 5e3))
        size = ("Mesh/Cell size at faults=4 + 0.25 * sqrt(x^2 + y^2)", "Mesh/Grading=0.05")
        places = probes(**{f"p{k}": 0.004 * end for k, end in enumerate(ends)})
        self.model("arm *", *QUASI_DYNAMIC, *size, *places, "Fault arm 1/Shear prestress=32e6")
        sines = np.sin(np.roll(angles, -2) - np.roll(angles, -1))
        ratios = [self.last(f"p{k}") for k in range(3)] / sines
        self.assertGreater(ratios.min(), UNIT_SLIP / 2)
        np.testing.assert_allclose(ratios, ratios.mean(), rtol=0.02)

    def test_a_closed_and_curved_fault_in_three_dimensions(self):
        # A shear stress of 33 MPa round the axis. The rock shears as between the cylinders of a viscometer.
        twist = (
            "Faults/Shear prestress=",
            "Faults/Background stress=-66 * x * y; 66 * x * y; 0; 33 * (x^2 - y^2); 0; 0",
        )
        exact = UNIT_SLIP * (2**2 - 0.5**2) / 2
        for boxes, settings, tolerance in [
            (1, ["Mesh/Polynomial degree=3"], 4e-3),
            (0, ["Mesh/Global refinements=1"], 4e-3),
            (1, ["Mesh/Polynomial degree=1", "Mesh/Cell size at faults=190 + x / 20", "Mesh/Grading=1e-3"], 2e-2),
        ]:
            with self.subTest(settings):
                self.mesh(f"boxes = {boxes};" + TUBE, dimension=3)
                log = self.model(
                    "fault", *twist, "Boundary ends/Velocity=free; free; 0", "End time=1000", *settings
                ).stdout
                self.assertIn("is the rock inside", log)
                np.testing.assert_allclose(self.output().statistics["mean_slip_fault"][-1], exact, rtol=tolerance)

    def test_a_curved_mesh_is_the_same_on_any_ranks(self):
        arc = "Point(90) = {0, -2000, 0}; Circle(5) = {5, 90, 6};"
        crack = square([("crack", [(-1100, 100), (1100, 100)])], 2100, 1400, 1400)
        self.mesh(crack.replace("Line(5) = {5, 6};", arc) + QUADRILATERALS, "-order", "2")
        graded = (
            "Mesh/Cell size at faults=80",
            "Mesh/Grading=3e-3",
            "Solver/Model name=tnnmg",
            "Mesh/Polynomial degree=1",
        )
        self.model("crack", *graded, "End time=1000")
        self.model("crack", *graded, "Resume computation=true", ranks=3)
        slip = self.output().statistics["mean_slip_crack"]
        self.assertAlmostEqual(slip[2] / slip[1], 1, 4)


if __name__ == "__main__":
    unittest.main()
