"""Results do not depend on the number of ranks."""
import os
import re
import unittest
from xml.etree import ElementTree

import numpy as np

from support import ALGEBRAIC_MULTIGRIDS, COARSE_EVENT, ROOT, SLIDER, ProgramTest
from faultnet_report.output import read_histories, read_piece

TNNMG = (
    "Solver/Model name=tnnmg",
    "Solver/Tolerance=1e-6",
    "Solver/Tnnmg/Coarsest level=100",
    "Postprocess/Probes/Probe p/Position=0.3, 0.4",
)
SQUARE = ("Mesh/Cell size at faults=", "Geometry/Layered blocks/Length=1", "End time=45")
SOLID = (
    "Dimension=3",
    "Geometry/Layered blocks/Width=1",
    "Mesh/Cell size at faults=0.5",
    "End time=20.5",
    "Postprocess/Probes/Probe p/Position=0.3, 0.1, 0.4",
    "Boundary bottom/Velocity=0; 0; 0",
    "Boundary top/Free while settling=z",
    "Boundary top/Velocity=2e-4 * if(t < 6, (1 - cos(pi * t / 6)) / 2, 1); 0; 0",
)

# A short block slides over a longer one, far beyond the faces that its ranks have at first.
LONG_SLIDE = (
    "Solver/Model name=tnnmg",
    "Solver/Tolerance=1e-6",
    "Solver/Tnnmg/Coarsest level=100",
    "Dimension=3",
    "Gravity=9.81",
    "Geometry/Layered blocks/Length=",
    "Geometry/Layered blocks/Lengths=5, 2",
    "Geometry/Layered blocks/Offsets=0, -1.1",
    "Geometry/Layered blocks/Width=1",
    "Mesh/Cell size at faults=if(y > 0.4 & abs(x + 0.3) < 0.5, 0.6, 9)",
    "Mesh/Grading=0",
    "Material/Viscous time=2e-3",
    "Faults/Normal stress=initial equilibrium",
    "Boundary bottom/Velocity=0; 0; 0",
    "Boundary top/Velocity=0.1 * min(t, 1); 0; 0",
    "Boundary top/Free while settling=z",
    "Time integration/Step control=fixed",
    "Maximum time step=0.5",
    "Postprocess/List of postprocessors=statistics, fault history",
)
SLIDING_3D = ROOT / "benchmarks" / "sliding-3d.prm"
BLOCKS = ROOT / "tests" / "data" / "blocks.prm"

# Memory that is read before it is written then spoils the result.
os.environ["MALLOC_PERTURB_"] = "128"


class Ranks(ProgramTest):
    def assert_same_run(self, name):
        one, other = self.output("one"), self.output(name)
        np.testing.assert_allclose(other.statistics["mean_slip_1"][-1], one.statistics["mean_slip_1"][-1], rtol=1e-5)
        np.testing.assert_allclose(
            other.probe("p")["displacement_x"][-1], one.probe("p")["displacement_x"][-1], rtol=1e-5
        )
        np.testing.assert_allclose(other.events["onset"][:1], one.events["onset"][:1], rtol=1e-7)
        np.testing.assert_allclose(other.events["peak_slip_rate"][:1], one.events["peak_slip_rate"][:1], rtol=1e-5)

    def compare(self, settings, *variants):
        self.faultnet(SLIDER, *TNNMG, *settings, output="one")
        self.assertGreater(self.output("one").statistics["mean_slip_1"][-1], 1e-4)
        for ranks, *more in variants:
            with self.subTest((ranks, *more)):
                self.assertIn(f"on {ranks} ranks", self.faultnet(SLIDER, *TNNMG, *settings, *more, ranks=ranks).stdout)
                self.assert_same_run("out")

    def test_quadrilaterals(self):
        self.compare(
            COARSE_EVENT,
            (2,),
            (3,),
            *((2, f"Solver/Tnnmg/Linear correction={name}") for name in ALGEBRAIC_MULTIGRIDS),
        )
        self.assertEqual(len(self.output().events["onset"]), 1)
        cells = [
            sum(
                len(read_piece(self.folder / name / entry.attrib["file"])["types"])
                for entry in ElementTree.parse(self.folder / name / "solution.pvd").iter("DataSet")
                if entry.attrib["timestep"] == "0"
            )
            for name in ("one", "out")
        ]
        self.assertEqual(cells[0], cells[1])

    def test_triangles(self):
        self.compare((*COARSE_EVENT, "Mesh/Cell shape=triangles"), (3,))

    def test_hexahedra(self):
        self.compare(SOLID, (2,))

    def test_a_long_slide_over_hanging_nodes_on_any_ranks(self):
        nodes = []
        for name, ranks in (("one", 1), ("two", 2), ("four", 4)):
            screen = self.faultnet(BLOCKS, *LONG_SLIDE, "End time=20", output=name, ranks=ranks).stdout
            nodes.append(int(re.search(r"(\d+) fault nodes" if ranks > 1 else r"(\d+) nodes", screen)[1]))
        self.assertLess(nodes[1], 0.75 * nodes[0])
        self.assertLess(nodes[2], 0.75 * nodes[1])
        for end, ranks in ((12, 3), (20, 2)):
            self.faultnet(BLOCKS, *LONG_SLIDE, f"End time={end}", "Resume computation=auto", ranks=ranks)
        one = read_histories(self.folder / "one")["1"]
        self.assertGreater(one.slip[-1].max(), 1.5)
        for name in ("two", "four", "out"):
            with self.subTest(name):
                other = read_histories(self.folder / name)["1"]
                np.testing.assert_array_equal(other.points, one.points)
                np.testing.assert_allclose(other.slip[-1], one.slip[-1], rtol=1e-5, atol=1e-6)
                works = [self.output(run).statistics["frictional_work"][-1] for run in (name, "one")]
                np.testing.assert_allclose(*works, rtol=1e-5)

    def test_no_reduction_grows_with_the_fault(self):
        settings = ("End time=2e-3", "Mesh/Polynomial degree=2", "Solver/Tnnmg/Coarsest level=0")
        longest = []
        for k in (0, 1):
            screen = self.faultnet(SLIDING_3D, *settings, f"Mesh/Global refinements={k}", ranks=2).stdout
            longest.append(int(re.search(r"longest reduction has (\d+)", screen)[1]))
        self.assertEqual(longest[0], longest[1])

    def bodies_at_fault(self, rank):
        piece = read_piece(self.folder / "out" / "solution" / f"00000-bodies-{rank}.vtu")
        touches = (piece["points"][piece["connectivity"].reshape(-1, 4), 1] == 0).any(axis=1)
        return set(piece["body"][touches])

    def test_the_sides_of_the_fault_on_different_ranks(self):
        self.compare((*SQUARE, "Mesh/Global refinements=2"), (2,))
        self.assertCountEqual([self.bodies_at_fault(rank) for rank in range(2)], [{1}, {2}])

    def test_a_rank_without_any_fault(self):
        self.compare(SQUARE, (3,))
        self.assertIn(set(), [self.bodies_at_fault(rank) for rank in range(3)])

    def test_more_ranks_than_a_body_has_triangles(self):
        self.compare((*SQUARE, "End time=25", "Mesh/Cell shape=triangles", "Faults/Normal stress=overburden"), (3,))

    def test_static_bodies_whose_edge_of_contact_crosses_from_rank_to_rank(self):
        model = [setting for setting in LONG_SLIDE if not setting.startswith(("Solver", "Time", "Material", "Mesh"))]
        model += ["Time integration/Model name=quasi-dynamic", "End time=0.1"]
        model += ["Faults/Normal stress=coupled", "Geometry/Layered blocks/Offsets=0, -0.9"]
        model += ["Geometry/Layered blocks/Width=9", "Mesh/Global refinements=1"]
        self.faultnet(BLOCKS, *model, output="one")
        self.faultnet(BLOCKS, *model, ranks=4)
        one, four = (read_histories(self.folder / name)["1"] for name in ("one", "out"))
        np.testing.assert_allclose(four.slip[-1], one.slip[-1], atol=1e-4 * one.slip[-1].max())
        works = [self.output(name).statistics["frictional_work"][-1] for name in ("one", "out")]
        np.testing.assert_allclose(*works, rtol=1e-5)

    def test_a_run_resumes_on_other_ranks(self):
        for name, counts in (("one", (1, 1, 1)), ("out", (2, 3, 1))):
            for end, ranks in zip((15, 19, 20.5), counts):
                self.faultnet(
                    SLIDER,
                    *TNNMG,
                    *COARSE_EVENT,
                    f"End time={end}",
                    "Resume computation=auto",
                    output=name,
                    ranks=ranks,
                )
        self.assert_same_run("out")

    def test_a_small_model_is_condensed_on_one_rank(self):
        self.faultnet(SLIDER, *COARSE_EVENT, output="one")
        self.assertIn("stay idle", self.faultnet(SLIDER, *COARSE_EVENT, ranks=2).stdout)
        self.assert_same_files("one", "out")

    def test_an_error_is_told_once(self):
        for setting in ("Material/Density=if(x > 2, -1, 5000)", "Faults/Friction law=dietrich"):
            self.assertEqual(self.faultnet(SLIDER, *TNNMG, setting, ranks=2, status=2).stderr.count("Error:"), 1)


if __name__ == "__main__":
    unittest.main()
