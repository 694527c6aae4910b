"""Results do not depend on the number of ranks."""
import os
import unittest
from xml.etree import ElementTree

import numpy as np

from support import COARSE_EVENT, SLIDER, ProgramTest
from faultnet_report.output import read_piece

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
            (2, "Solver/Tnnmg/Linear correction=ml"),
            (2, "Solver/Tnnmg/Linear correction=muelu"),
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

    def bodies_at_fault(self, rank):
        piece = read_piece(self.folder / "out" / "solution" / f"00000-bodies-{rank}.vtu")
        touches = (piece["points"][piece["connectivity"].reshape(-1, 4), 1] == 0).any(axis=1)
        return set(piece["body"][touches])

    def test_the_sides_of_the_fault_on_different_ranks(self):
        self.compare((*SQUARE, "Mesh/Global refinements=2"), (2,))
        self.assertEqual([self.bodies_at_fault(rank) for rank in range(2)], [{2}, {1}])

    def test_a_rank_without_any_fault(self):
        self.compare(SQUARE, (3,))
        self.assertIn(set(), [self.bodies_at_fault(rank) for rank in range(3)])

    def test_more_ranks_than_a_body_has_triangles(self):
        self.compare((*SQUARE, "End time=25", "Mesh/Cell shape=triangles", "Faults/Normal stress=overburden"), (3,))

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
