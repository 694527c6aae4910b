"""What an input makes of a mesh's groups: bodies, sides and senses, the listing, and mistakes."""
import unittest

import numpy as np

from networks import QUASI_DYNAMIC, UNIT_SLIP, NetworkTest, probes, square

# Three layers 1 km thick, in kilometres. The middle one has quadrilaterals.
LAYERS = """SetFactory("OpenCASCADE");
For i In {0:2}
  Rectangle(1 + i) = {0, i - 2, 0, 2, 1};
EndFor
BooleanFragments{Surface{:}; Delete;}{}
Transfinite Curve{:} = 4; Transfinite Surface{2}; Recombine Surface{2};
Physical Surface("all") = {1:3}; Physical Surface("shale") = {1}; Physical Surface("cap") = {3};
Physical Curve("fault") = Curve In BoundingBox{-1, -0.1, -1, 3, 0.1, 1};
Physical Curve("horizon") = Curve In BoundingBox{-1, -1.1, -1, 3, -0.9, 1};
Physical Curve("outside") = {Curve In BoundingBox{-1, -2.1, -1, 3, -1.9, 1},
                             Curve In BoundingBox{-1, 0.9, -1, 3, 1.1, 1}};
Physical Point("corner") = {1};
"""
GRID = """SetFactory("OpenCASCADE");
For i In {0:8}
  Rectangle(1 + i) = {1000 * (i % 3), 1000 * Floor(i / 3), 0, 1000, 1000};
EndFor
BooleanFragments{Surface{:}; Delete;}{}
Transfinite Curve{:} = 2; Transfinite Surface{:}; Recombine Surface{:};
Physical Surface("rock") = Surface{:}; Physical Curve("outside") = Curve In BoundingBox{-1, -1, -1, 3001, 1, 1};
Physical Curve("across") = Curve In BoundingBox{-1, 999, -1, 3001, 1001, 1};
Physical Curve("branch") = Curve In BoundingBox{999, 999, -1, 1001, 2001, 1};
"""
# The bottom is an arc that rises above the third corner of its triangle.
THIN_CELL = """Point(1) = {0, 0, 0}; Point(2) = {2000, 0, 0}; Point(3) = {2000, 1000, 0}; Point(4) = {0, 1000, 0};
Point(5) = {2000, 2000, 0}; Point(6) = {0, 2000, 0}; Point(7) = {1000, -2000, 0}; Point(8) = {1000, 300, 0};
Circle(1) = {1, 7, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1}; Line(5) = {3, 5}; Line(6) = {5, 6};
Line(7) = {6, 4}; Line(8) = {2, 8}; Line(9) = {8, 1};
Curve Loop(1) = {1, 8, 9}; Curve Loop(2) = {-9, -8, 2:4}; Curve Loop(3) = {5:7, -3};
Plane Surface(1) = {1}; Plane Surface(2) = {2}; Plane Surface(3) = {3};
Transfinite Curve{:} = 2; Transfinite Surface{1};
Physical Surface("rock") = {1:3}; Physical Curve("fault") = {3}; Physical Curve("outside") = {1, 6};
"""
KILOMETRES = "Geometry/Gmsh/Length unit=1000"
PLACE = r"at \(-?[\d.e]+, -?[\d.e]+\)"


class MeshGroups(NetworkTest):
    def test_welded_layers_act_in_series_and_a_later_body_prevails(self):
        self.mesh(LAYERS)
        materials = (
            KILOMETRES,
            "Body all/Shear modulus=60e9",
            "Body shale/Shear modulus=10e9",
            "Body cap/Density=2000",
        )
        graded = ("Mesh/Cell size at faults=150", "Mesh/Grading=3e-3", "Solver/Model name=tnnmg")
        for settings, ranks in [(QUASI_DYNAMIC, 1), ((*graded, "Solver/Tnnmg/Coarsest level=0"), 2)]:
            log = self.model(
                "fault", *materials, *settings, *probes(p=(900, 0)), "End time=20000", antiplane=True, ranks=ranks
            )
            self.assertAlmostEqual(self.last("p") / UNIT_SLIP, 30 / 10 + 30 / 60 + 30 / 60, 3)
            self.assertIn("lower side of fault fault is body 'all'. Positive slip moves 'cap in all'", log.stdout)

    def test_the_groups_are_listed_before_the_input_is_complete(self):
        self.mesh(LAYERS)
        self.write(
            "first.prm",
            "subsection Geometry\n set Model name = gmsh\n subsection Gmsh\n set Mesh file = mesh.msh\nend\nend\n",
        )
        listing = self.faultnet("first.prm", "--validate", status=2).stdout
        self.assertRegex(listing, r"'horizon': 3 faces, 2 m, from \(0, -1\) to \(2, -1\)\n +ignored; inside the rock")
        listing = self.model("fault", "--validate", KILOMETRES, "Body cap/Density=2000").stdout
        for line in [
            r"'all': \d+ cells, 6e\+06 m\^2, from \(0, -2000\) to \(2000, 1000\)\n +a body with the general Material",
            "'cap': .*\n +a body with its own material",
            "'fault': .*\n +a fault",
            "'outside': 6 faces, 4000 m.*\n +a boundary with conditions",
            "'corner': 1 point, .*\n +ignored",
        ]:
            self.assertRegex(listing, line)

    def test_one_side_moves_the_same_way_all_along_a_fault(self):
        # Alone, the steep leg and the steep piece would each have their upper side to the west.
        faults = [("bent", [(-1500, -800), (-1300, 0), (0, 0), (1500, -600)]), ("other", [(0, -700), (0, 0), (0, 700)])]
        faults += [("pieces", [(2200, 1500), (2200, 0)]), ("pieces", [(1900, -1500), (2100, -500)])]
        self.mesh(square(faults, 4000, 200, 2000))
        beside = {"leg": (-1400, -400, -1, 0), "middle": (-700, 0, 0, 1), "east": (750, -300, 0, 1)}
        beside.update(long=(2200, 700, 1, 0), short=(2000, -1000, 1, 0))
        places = {
            f"{name}{k}": (x + s * dx, y + s * dy)
            for name, (x, y, dx, dy) in beside.items()
            for k, s in enumerate((-5, 5))
        }
        drive = ("Faults/Prescribed segments=1", "Faults/Prescribed slip rate=5e-4", *probes(**places))
        for sides, signs in [("", [1] * 5), ("+y, automatic, +x", [-1] * 5), ("automatic, -x, +x", [1, 1, 1, -1, -1])]:
            log = self.model("bent, other, pieces", *drive, f"Geometry/Gmsh/Lower sides={sides}", antiplane=True).stdout
            jumps = [
                self.last(name + "1", "displacement_z") - self.last(name + "0", "displacement_z") for name in beside
            ]
            np.testing.assert_allclose(jumps, signs, atol=0.05)
        self.assertIn("The lower side of fault other is the rock toward (-1, 0).", log)

    def test_a_group_is_a_fault_inside_the_rock_and_a_boundary_outside(self):
        self.mesh(LAYERS + 'Physical Curve("both") = {Physical Curve{4}, Physical Curve{6}};')
        self.model("both", KILOMETRES, *probes(p=(900, 0)), held="both", antiplane=True)
        self.assertAlmostEqual(self.last("p") / UNIT_SLIP, 3, 3)
        log = self.model("horizon", "--validate", held="both").stdout
        self.assertRegex(log, "Warning: 'both' has faces inside body .* " + PLACE)

    def test_sides_with_their_own_nodes_may_share_their_tips(self):
        crack = square([("crack", [(-1000, 0), (0, 0), (1000, 0)])], 5000, 250, 2500)
        self.mesh(crack)
        self.model("crack", *probes(p=(100, 0)))
        expected = self.last("p")
        split = (
            'Mesh 2; Plugin(Crack).Dimension = 1; Plugin(Crack).PhysicalGroup = 3; Plugin(Crack).Run; Save "mesh.msh";'
        )
        self.write("split.geo", crack + split + "\n")
        self.execute(["gmsh", "split.geo", "-"])
        self.assertIn("'crack': 16 faces", self.model("crack", "--validate").stdout)
        self.model("crack", *probes(p=(100, 0)))
        self.assertAlmostEqual(self.last("p") / expected, 1, 6)

    def test_mistakes_get_names_and_places(self):
        faults = [("long", [(-1000, 0), (0, 0), (1000, 0)]), ("short", [(0, 900), (100, 900)])]
        faults += [
            ("Cross", [(0, -600), (0, 0), (0, 100)]),
            ("ring", [(-900, 500), (-500, 500), (-700, 800), (-900, 500)]),
        ]
        faults += [("near", [(500, -600), (500, -1)])]
        loose = (
            'Point(90) = {0, -900, 0}; Point(91) = {500, -900, 0}; Line(90) = {90, 91}; Physical Curve("loose") = {90};'
        )
        self.mesh(square(faults, 2000, 250, 1000) + loose + 'Physical Curve("rim") = {1}; Physical Curve("RIM") = {2};')
        for names, settings, pattern in [
            ("loose", [], f"'loose' {PLACE} is no face of a cell"),
            ("long, l*g", [], "'long' is listed twice"),
            ("long", ["Boundary ring/Velocity=0; 0"], f"'ring' has faces inside body 'rock', for instance {PLACE}"),
            ("long", ["Fault ring/Normal stress=1e6"], "not among Geometry/Gmsh/Faults"),
            ("long", ["Boundary rim/Velocity=0; 0"], "'rim' and 'RIM'"),
            ("long", ["Geometry/Gmsh/Lower sides=rock"], f"apart {PLACE}: 'rock' lies on both"),
            ("ring", ["Geometry/Gmsh/Lower sides=+y"], "the fault is closed"),
        ]:
            with self.subTest(pattern):
                self.assertRegex(self.model(names, *settings, status=2).stderr, pattern)
        log = self.model("long, cross, ring, near", "--validate").stdout
        self.assertRegex(log, r"Warning: fault near ends at \(500, -1\), only 1 m from a face of fault long")
        self.assertIn("lower side of fault ring is the rock inside", log)

    def test_a_cell_that_its_curve_would_invert_is_made_straight(self):
        self.mesh(THIN_CELL, "-order", "2")
        log = self.model("fault", *probes(p=(1000, 1000)), antiplane=True).stdout
        self.assertRegex(log, "Warning: 1 of the cells are made straight.* One is in body 'rock' " + PLACE)
        self.assertGreater(self.last("p"), UNIT_SLIP / 2)

    def test_a_face_between_tips_or_junctions_gets_a_node(self):
        faults = [("long", [(-1000, 0), (0, 0), (1000, 0)]), ("cross", [(0, -600), (0, 0), (0, 100)])]
        faults += [("short", [(500, 900), (600, 900)])]
        stubs = probes(cross=(0, 50), short=(550, 900))
        self.mesh(square(faults, 2000, 250, 1000))
        self.assertIn("Tips: DOUBTFUL. Fault short", self.model("long, cross, short", *stubs, antiplane=True).stdout)
        self.assertGreater(self.last("cross"), 0)
        fine = ("Mesh/Polynomial degree=2", "Mesh/Cell size at faults=8", "Mesh/Grading=0.1")
        self.assertNotIn("Tips:", self.model("short", *stubs, *fine, antiplane=True).stdout)
        np.testing.assert_allclose(self.last("short"), 0.1 * UNIT_SLIP, rtol=0.02)
        # Nine quadrilaterals, with a fault across and a branch of one face.
        self.mesh(GRID)
        self.model(
            "across, branch", *probes(p=(1000, 1500)), "Faults/Prescribed segments=1", "Faults/Prescribed slip rate=1"
        )
        self.assertAlmostEqual(self.last("p"), 2000)
        self.assertRegex(self.model("branch", status=2).stderr, f"'branch' cannot slip {PLACE}")


if __name__ == "__main__":
    unittest.main()
