"""Junctions, welds and half models, in every regime and with both solvers."""
import os
import unittest

import h5py
import numpy as np

from networks import QUADRILATERALS, QUASI_DYNAMIC, UNIT_SLIP, NetworkTest, probes, random_network, square

# A fault with a bend, a branch on either side, a fault that crosses it, and a piece that stands alone.
NETWORK = [
    ("main", [(-1500, 0), (-700, 0), (0, 0), (600, 0), (1400, 200)]),
    ("branches", [(0, 0), (1000, -500)]),
    ("branches", [(600, 0), (-100, 400)]),
    ("crossing", [(-1000, -600), (-700, 0), (-400, 600)]),
    ("main", [(1300, 500), (1800, 600)]),
]
ALL = "main, branches, crossing"
# Eight blocks in a cube. The plane z = 0 is a fault, and so are parts of the other two.
BLOCKS = """SetFactory("OpenCASCADE");
For i In {0:7}
  Box(1 + i) = {1000 * (i % 2 - 1), 1000 * (Floor(i / 2) % 2 - 1), 1000 * (Floor(i / 4) - 1), 1000, 1000, 1000};
EndFor
BooleanFragments{Volume{:}; Delete;}{}
Transfinite Curve{:} = 3;
If (boxes)
  Transfinite Surface{:}; Recombine Surface{:}; Transfinite Volume{:};
EndIf
Physical Volume("rock") = Volume{:};
Physical Volume("north") = Volume In BoundingBox{-1001, -1, -1001, 1001, 1001, 1001};
Physical Surface("level") = Surface In BoundingBox{-1001, -1001, -1, 1001, 1001, 1};
Physical Surface("upright") = Surface In BoundingBox{-1, -1001, -1001, 1, 1001, 1001};
Physical Surface("buried") = Surface In BoundingBox{-1001, -1, -1001, 1, 1, 1};
Physical Surface("top") = Surface In BoundingBox{-1001, -1001, 999, 1001, 1001, 1001};
Physical Surface("bottom") = Surface In BoundingBox{-1001, -1001, -1001, 1001, 1001, -999};
"""
# A block, and its mirror image in x = 0 if the model is whole. A fault reaches from the ground to half its depth.
HALVES = """SetFactory("OpenCASCADE");
If (dimension == 2)
  Rectangle(1) = {0, -1000, 0, 2000, 1000}; Rectangle(2) = {0, -2000, 0, 2000, 1000};
  Rectangle(3) = {-2000, -1000, 0, 2000, 1000}; Rectangle(4) = {-2000, -2000, 0, 2000, 1000};
  BooleanFragments{Surface{:}; Delete;}{}
  Physical Surface("rock") = Surface In BoundingBox{west, -2001, -1, east, 1, 1};
  Physical Curve("fault") = Curve In BoundingBox{-1, -2001, -1, 1, 1, 1};
  Physical Curve("bottom") = Curve In BoundingBox{west, -2001, -1, east, -1999, 1};
Else
  Box(1) = {0, 0, -2000, 2000, 2000, 2000}; Box(2) = {-2000, 0, -2000, 2000, 2000, 2000};
  BooleanFragments{Volume{:}; Delete;}{}
  Physical Volume("rock") = Volume In BoundingBox{west, -1, -2001, east, 2001, 1};
  Physical Surface("fault") = Surface In BoundingBox{-1, -1, -2001, 1, 2001, 1};
  Physical Surface("bottom") = Surface In BoundingBox{west, -1, -2001, east, 2001, -1999};
EndIf
Transfinite Curve{:} = 5; Transfinite Surface{:}; Recombine Surface{:}; Transfinite Volume{:};
"""
# A wedge on a slab that goes on beyond it, with a splay in the wedge.
WEDGE = """Mesh.MeshSizeMax = 250;
Point(1) = {-2000, 0, 0}; Point(2) = {0, 0, 0}; Point(3) = {1000, -500, 0}; Point(4) = {2000, -1000, 0};
Point(5) = {2000, -2000, 0}; Point(6) = {-2000, -2000, 0}; Point(7) = {2000, 1000, 0}; Point(8) = {0, 1000, 0};
Point(9) = {800, 500, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 5}; Line(5) = {5, 6}; Line(6) = {6, 1};
Line(7) = {4, 7}; Line(8) = {7, 8}; Line(9) = {8, 2}; Line(10) = {3, 9};
Curve Loop(1) = {1:6}; Plane Surface(1) = {1}; Curve Loop(2) = {2, 3, 7:9}; Plane Surface(2) = {2};
Curve{10} In Surface{2};
Physical Surface("slab") = {1}; Physical Surface("wedge") = {2}; Physical Curve("outside") = {5, 8};
Physical Curve("thrust") = {1:3}; Physical Curve("splay") = {10}; Physical Curve("both") = {1:3, 10};
"""
BOWL = """Mesh.MeshSizeMax = 2;
Point(1) = {-20, 0, 0}; Point(2) = {20, 0, 0}; Point(3) = {0, 20, 0}; Point(4) = {-30, 0, 0}; Point(5) = {30, 0, 0};
Circle(1) = {1, 3, 2}; Line(2) = {2, 1}; Line(3) = {2, 5}; Circle(4) = {5, 3, 4}; Line(5) = {4, 1};
Curve Loop(1) = {1, 2}; Plane Surface(1) = {1}; Curve Loop(2) = {1, 3:5}; Plane Surface(2) = {2};
Physical Surface("rock") = {1, 2}; Physical Curve("bowl") = {1}; Physical Curve("top") = {2};
Physical Curve("outside") = {4};
"""
# Two layers of skewed hexahedra, with a fault between the middle ones. The cells beyond its rim are smaller.
PATCH = """x[] = {-1300, -900, 0, 1000, 1300};
For i In {0:24}
  Point(1 + i) = {x[i % 5] + 50 * Sin(i * i), x[Floor(i / 5)] + 50 * Cos(3 * i), 0};
EndFor
For i In {0:19}
  Line(1 + i) = {1 + i, 6 + i}; Line(21 + i) = {1 + i + Floor(i / 4), 2 + i + Floor(i / 4)};
EndFor
For i In {0:15}
  k = 1 + i + Floor(i / 4);
  Curve Loop(1 + i) = {21 + i, k + 1, -(25 + i), -k}; Plane Surface(1 + i) = {1 + i};
EndFor
Transfinite Curve{:} = 2; Transfinite Surface{:}; Recombine Surface{:};
Extrude {0, 0, 300} {Surface{1:16}; Layers{1}; Recombine;}
Extrude {0, 0, -300} {Surface{1:16}; Layers{1}; Recombine;}
Physical Volume("rock") = Volume{:}; Physical Surface("patch") = {6, 7, 10, 11};
Physical Surface("outside") = CombinedBoundary{Volume{:};};
"""
RUPTURE = (
    "Faults/Slip weakening/Dynamic friction=0.5",
    "Faults/Slip weakening/Weakening distance=0.05",
    "Time integration/Model name=automatic",
    "Maximum time step=0.01",
)


class Networks(NetworkTest):
    def history(self, field, name="out"):
        """By fault: the last sample."""
        with h5py.File(self.folder / name / "fault_history.h5") as file:
            return {fault: group[field][-1] for fault, group in file["faults"].items()}

    def assert_same_slip(self, first, second, tolerance):
        expected = self.history("slip", first)
        for fault, slip in self.history("slip", second).items():
            self.assertGreater(np.abs(slip).max(), 10 * tolerance, fault)
            np.testing.assert_allclose(slip, expected[fault], atol=tolerance, err_msg=fault)

    def test_a_uniform_stress_crosses_tips_and_junctions(self):
        # Friction holds. The boundary strains the rock in simple shear, so a background stress undoes that everywhere.
        strain = ("Boundary outside/Velocity=1e-4 * y / 1000; 0", "End time=1000", "Faults/Shear prestress=")
        strain += ("Faults/Background stress=0; 0; -3e6 * t / 1000", "Faults/Normal stress=coupled")
        strain += ("Faults/Normal prestress=50e6", "Solver/Tolerance=1e-8")
        uneven = ("Mesh/Cell size at faults=150 + 100 * sin(x / 300)", "Mesh/Grading=4e-3")
        straight = [(name, points) for name, points in NETWORK[1:]] + [("main", NETWORK[0][1][:4])]
        for shape, settings in [
            ("", uneven),
            (QUADRILATERALS, (*uneven, "Mesh/Polynomial degree=3", "Solver/Model name=tnnmg")),
            ("", ("Mesh/Polynomial degree=2", *QUASI_DYNAMIC[:2])),
        ]:
            with self.subTest(settings):
                self.mesh(square(straight, 3000, 300, 1500) + shape)
                self.model(ALL, *strain, *settings)
                for fault, stress in self.history("shear_stress").items():
                    self.assertLess(np.abs(stress).max(), 30, fault)
                    np.testing.assert_allclose(self.history("normal_stress")[fault], 50e6, atol=30, err_msg=fault)

    def test_a_uniform_stress_crosses_random_networks(self):
        first = int(os.environ.get("FIRST_SEED", 0))
        for seed in range(first, first + int(os.environ.get("SWEEP_SIZE", 2))):
            random = np.random.default_rng(seed)
            dimension = 2 + seed % 2
            self.mesh(random_network(random, dimension), dimension=dimension)
            # The boundary strains the rock uniformly, and a background stress takes that stress off the faults.
            strain = random.uniform(-5e-5, 5e-5, (dimension, dimension))
            strain += strain.T
            stress = 30e9 * (np.trace(strain) * np.eye(dimension) + 2 * strain)
            pairs = [(0, 0), (1, 1), (0, 1)] if dimension == 2 else [(0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2)]
            velocity = "; ".join(" + ".join(f"({e / 1000}) * {x}" for e, x in zip(row, "xyz")) for row in strain)
            settings = [f"Boundary outside/Velocity={velocity}", "End time=1000", "Solver/Tolerance=1e-8"]
            settings += ["Faults/Background stress=" + "; ".join(f"{-stress[pair]} * t / 1000" for pair in pairs)]
            settings += ["Faults/Shear prestress=", "Faults/Normal stress=coupled", "Faults/Normal prestress=50e6"]
            settings += [f"Mesh/Cell size at faults={150 * dimension} * (1.5 + x / 2000)", "Mesh/Grading=5e-3"]
            settings += [f"Solver/Model name={random.choice(['condensed', 'tnnmg'])}"]
            with self.subTest(seed):
                self.model("faults", *settings, ranks=random.integers(1, 3))
                self.assertLess(np.abs(self.history("shear_stress")["faults"]).max(), 300)
                np.testing.assert_allclose(self.history("normal_stress")["faults"], 50e6, atol=300)

    def test_a_uniform_stress_crosses_nodes_that_hang_on_a_buried_edge(self):
        self.mesh(PATCH, dimension=3)
        strain = ("Boundary outside/Velocity=1e-7 * z; 2e-7 * x; 0", "End time=1000", "Solver/Tolerance=1e-8")
        strain += ("Faults/Shear prestress=", "Faults/Background stress=0; 0; 0; 0; 0; -3e3 * t")
        self.model("patch", *strain, "Mesh/Polynomial degree=2", "Mesh/Cell size at faults=1300", "Mesh/Grading=1")
        self.assertLess(np.abs(self.history("shear_stress")["patch"]).max(), 30)

    def test_a_level_fault_slips_through_others_in_three_dimensions(self):
        settings = ("Faults/Shear prestress=0; 0", "Fault level/Shear prestress=33e6; 0", "End time=1000")
        settings += ("Boundary bottom/Velocity=0; 0; 0", "Body north/Density=2000", "Solver/Tolerance=1e-7")
        uneven = ("Mesh/Cell size at faults=if(x > 100 & y > -100, 500, 900)", "Mesh/Grading=3e-3")
        # These tractions are those of the simple shear that the stress drop leaves.
        sides = 'Physical Surface("ends") = {Surface In BoundingBox{-1001, -1001, -1001, -999, 1001, 1001}, '
        sides += "Surface In BoundingBox{999, -1001, -1001, 1001, 1001, 1001}};"
        settings += ("Boundary ends/Traction=0; 0; -3e3 * x * t / 1000",)
        for boxes, extra, ranks in [
            (1, uneven, 1),
            (1, (*uneven, "Mesh/Polynomial degree=2", "Solver/Model name=tnnmg"), 3),
            (0, (*uneven, "Solver/Model name=tnnmg", "Solver/Tnnmg/Coarsest level=0"), 2),
            (0, ("Mesh/Polynomial degree=2",), 1),
        ]:
            with self.subTest(extra):
                self.mesh(f"boxes = {boxes};" + BLOCKS + sides, dimension=3)
                self.model("level, upright, buried", *settings, *extra, held="top", ranks=ranks)
                slip = self.history("slip")
                np.testing.assert_allclose(slip.pop("level") - [2 * UNIT_SLIP, 0], 0, atol=1e-5)
                self.assertLess(max(np.abs(other).max() for other in slip.values()), 1e-6)

    def test_a_rupture_through_junctions_is_the_same_however_it_is_solved(self):
        self.mesh(square(NETWORK, 4000, 250, 2000))
        rupture = (
            *RUPTURE,
            "End time=0.5",
            "Mesh/Cell size at faults=150",
            "Mesh/Grading=4e-3",
            "Solver/Tolerance=1e-6",
        )
        rupture += ("Faults/Shear prestress=29.5e6 + 3e6 * exp(-(x / 500)^2)", "Fault crossing/Shear prestress=-31e6")
        rupture += ("Faults/Normal stress=coupled", "Faults/Normal prestress=50e6", "Boundary outside/Absorbing=true")
        tnnmg = ("Solver/Model name=tnnmg", "Solver/Tnnmg/Coarsest level=0")
        log = self.model(ALL, *rupture, held=None, output="condensed").stdout
        self.assertIn("a tip and a junction, so its sliding is small", log)
        self.assertIn("Energy: good", log)
        self.model(ALL, *rupture, "-j2", held=None, output="threads")
        self.assert_same_files("condensed", "threads", ["statistics.csv"])
        self.model(ALL, *rupture, *tnnmg, "End time=0.25", held=None, ranks=3)
        self.model(ALL, *rupture, *tnnmg, "Solver/Tnnmg/Linear correction=ml", "Resume computation=true", held=None)
        self.assert_same_slip("condensed", "out", 1e-5)

    def test_static_slip_is_the_same_with_and_without_inertia(self):
        self.mesh(square(NETWORK, 4000, 250, 2000))
        free = [f"Faults/Slip weakening/{kind} friction=0" for kind in ("Static", "Dynamic")]
        free += ["Faults/Shear prestress=", "Faults/Background stress=1e6; -2e6; 3e6"]
        self.model(ALL, *free, output="dynamic")
        self.model(ALL, *free, *QUASI_DYNAMIC, "End time=20")
        self.assert_same_slip("dynamic", "out", 2e-5)

    def test_a_half_model_is_half_of_the_whole(self):
        for dimension, antiplane, stress, settings in [
            (2, True, "33e6; 0", QUASI_DYNAMIC[:2]),
            (
                2,
                False,
                "0; 0; 33e6",
                ("Gravity=10", "Faults/Normal stress=initial equilibrium", "Faults/Normal prestress=50e6"),
            ),
            (3, False, "0; 0; 0; 30e6; 0; 15e6", ("Solver/Model name=tnnmg",)),
        ]:
            depth = "xyz"[dimension - 1]
            settings += (*RUPTURE[:2], "End time=0.2", "Maximum time step=0.02", "Faults/Shear prestress=")
            settings += (f"Faults/Background stress={stress}", f"Faults/Locked segments={depth} < -1100")
            settings += ("Solver/Tolerance=1e-7", *probes(p=(0, 700, -300)[:: 2 if dimension == 2 else 1]))
            columns = ["slip", "shear_stress"] if dimension == 2 else ["slip_1", "slip_2", "shear_stress_1"]
            results = []
            for west, east, other in [(-2001, 2001, ""), (-1, 2001, "mirror"), (-2001, 1, "mirror")]:
                self.mesh(f"dimension = {dimension}; west = {west}; east = {east};" + HALVES, dimension=dimension)
                self.model(
                    "fault",
                    *settings,
                    f"Faults/Other side={other}",
                    "Faults/Sliding=small",
                    held="bottom",
                    antiplane=antiplane,
                )
                results.append([self.last("p", column) for column in columns])
            with self.subTest((dimension, antiplane)):
                self.assertGreater(abs(results[0][0]), 0.01)
                np.testing.assert_allclose(results[1:], [results[0]] * 2, rtol=2e-4)

    def test_a_block_parts_from_a_rigid_wall(self):
        wall = (
            "Faults/Other side=rigid",
            "Faults/Normal stress=coupled",
            "Faults/Shear prestress=0",
            "Faults/Opening=true",
        )
        far = 'Physical Curve("far") = Curve In BoundingBox{1999, -2001, -1, 2001, 1, 1};'
        self.mesh("dimension = 2; west = -1; east = 2001;" + HALVES + far)
        for speed, opening, pressure in [(1e-6, 2e-3, 0), (-1e-6, 0, 80e9 * 1e-6)]:
            smooth = [f"Faults/Slip weakening/{kind} friction=0" for kind in ("Static", "Dynamic")]
            held = (f"Boundary far/Velocity={speed}; free", "Boundary bottom/Velocity=free; 0")
            self.model("fault", *wall, *smooth, *held, *probes(p=(0, -700)), held=None)
            np.testing.assert_allclose(
                [self.last("p", "opening"), self.last("p", "normal_stress")], [opening, pressure], rtol=1e-3, atol=1e-9
            )

    def test_a_fault_with_bare_ground_keeps_its_own_branch(self):
        self.mesh(WEDGE)
        results = []
        for faults in ("both", "thrust, splay"):
            log = self.model(faults, *probes(thrust=(1500, -750), splay=(900, 0))).stdout
            results.append([self.last("thrust"), self.last("splay")])
        self.assertGreater(np.min(results), UNIT_SLIP / 2)
        np.testing.assert_allclose(*results, rtol=1e-4)
        self.assertIn("Tips: DOUBTFUL. Fault splay", log)

    def test_a_block_that_nearly_floats_takes_long_steps(self):
        # Only friction keeps the block from turning in its bowl, under a load that grows on one half.
        self.mesh(BOWL)
        law = [f"Faults/Dieterich/{key}" for key in ("Reference friction=0.2", "Reference velocity=1e-6", "a=0.012")]
        law += ["Faults/Dieterich/b=0.008", "Faults/Dieterich/Characteristic slip=1e-4", "Faults/Initial state=100"]
        law += ["Faults/Friction law=dieterich", "Faults/Normal stress=coupled", "Faults/Shear prestress="]
        load = ("Gravity=10", "Faults/While settling=locked", "Boundary top/Traction=0; -2 * t * (x < 0)")
        numerics = ("Time integration/Model name=automatic", "Time integration/Step control=embedded")
        self.model("bowl", *law, *load, *numerics, "Material/Shear modulus=1e9")
        self.assertLess(len(self.output().statistics["time"]), 150)

    def test_slip_of_half_a_cell_past_a_tip_is_warned_of(self):
        self.mesh(square([("crack", [(-1000, 0), (1000, 0)])], 3000, 250, 1500))
        for rate, is_far in [(0.05, False), (0.07, True)]:
            drive = ("Faults/Prescribed segments=1", f"Faults/Prescribed slip rate={rate}", "Faults/Sliding=large")
            log = self.model("crack", *drive).stdout
            self.assertRegex(log, "Sliding = large\n  This has no effect on a fault with a tip")
            self.assertEqual("Warning: by t = 2000 s, fault crack has slipped by 0.56 of its cells" in log, is_far)
            self.assertEqual("Small sliding: DOUBTFUL" in log, is_far)


if __name__ == "__main__":
    unittest.main()
