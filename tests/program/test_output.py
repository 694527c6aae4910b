"""The commands, the files of a run, and its report."""
import csv
import unittest
from xml.etree import ElementTree

import numpy as np

from support import COARSE_EVENT, PROGRAM, RIG, ROOT, SLIDER, ProgramTest
from faultnet_report.output import read_first_mesh, read_histories, read_piece
from test_gmsh import BLOCKS, GEOMETRY


class Output(ProgramTest):
    def test_the_files_agree_with_each_other(self):
        self.faultnet(
            SLIDER,
            *COARSE_EVENT,
            "Postprocess/Probes/Probe centre/Position=0, 0",
            "Postprocess/Probes/Probe top/Position=0.3, 1",
        )
        run = self.output()
        time, rate, slip = (run.statistics[name] for name in ("time", "mean_slip_rate_1", "mean_slip_1"))
        self.assertEqual(time[-1], 20.5)
        np.testing.assert_allclose(np.diff(time), run.statistics["time_step"][1:], rtol=1e-8)
        np.testing.assert_allclose(np.trapz(rate, time), slip[-1], rtol=1e-6)

        (event,) = [dict(zip(run.events, row)) for row in zip(*run.events.values())]
        np.testing.assert_allclose(np.interp([event["onset"], event["end"]], time, rate), 1e-3, rtol=1e-6)
        self.assertEqual(event["peak_slip_rate"], rate.max())
        np.testing.assert_allclose(
            event["moment"],
            4.944e7 / 2.6 * 5 * np.ptp(np.interp([event["onset"], event["end"]], time, slip)),
            rtol=0.03,
        )
        self.assertTrue(0 < event["stress_drop"] < 0.1 * 49050)

        history = read_histories(run.directory)["1"]
        centre = np.abs(history.points[:, 0]).argmin()
        np.testing.assert_allclose(
            history.slip[:, centre], np.interp(history.time, time, run.probe("centre")["slip"]), rtol=1e-6, atol=1e-20
        )
        np.testing.assert_allclose(run.probe("top")["displacement_x"][-1], 2e-4 * 17.5, rtol=1e-3)

        last = list(ElementTree.parse(run.directory / "solution.pvd").iter("DataSet"))[-1]
        bodies = read_piece(run.directory / last.attrib["file"])
        self.assertEqual(float(last.attrib["timestep"]), 20.5)
        np.testing.assert_allclose(
            bodies["displacement"][bodies["points"][:, 1] == 1, 0], run.probe("top")["displacement_x"][-1], rtol=1e-6
        )

        self.execute([ROOT / "contrib" / "plot", "out"])
        self.assertEqual(run.text("report.html").count("data:image/png"), 6)

    def test_triangles_face_the_upper_side_and_tetrahedra_are_not_inverted(self):
        self.write("mesh.geo", "dimension = 3; shared = 1;\n" + GEOMETRY)
        self.execute(["gmsh", "-3", "mesh.geo"])
        tetrahedra = ("Geometry/Model name=gmsh", "Geometry/Gmsh/Mesh file=mesh.msh", "Geometry/Gmsh/Faults=fault")
        for geometry, area in (((), 6), (tetrahedra, 2)):
            with self.subTest(geometry):
                self.faultnet(
                    BLOCKS, "Dimension=3", "Mesh/Global refinements=1", "Boundary bottom/Velocity=0; 0; 0", *geometry
                )
                faults = read_piece(self.folder / "out" / "solution" / "00000-faults.vtu")
                a, b, c = faults["points"][faults["connectivity"].reshape(-1, 3).T]
                areas = np.cross(b - a, c - a)[:, 2] / 2
                self.assertGreater(areas.min(), 0)
                self.assertAlmostEqual(areas.sum(), area)
        bodies = read_piece(self.folder / "out" / "solution" / "00000-bodies-0.vtu")
        corners = bodies["points"][bodies["connectivity"].reshape(-1, 4)]
        self.assertGreater(np.linalg.det(corners[:, 1:] - corners[:, :1]).min(), 0)

    def test_both_kinds_of_cell_show_a_uniform_stress_and_fill_the_bodies(self):
        self.write("mesh.geo", "dimension = 3; shared = 0; gap = 0;\n" + GEOMETRY.replace("0.5;", "2;"))
        self.execute(["gmsh", "-3", "mesh.geo"])
        tetrahedra = ("Geometry/Model name=gmsh", "Geometry/Gmsh/Mesh file=mesh.msh", "Geometry/Gmsh/Faults=fault")
        press = ("Dimension=3", "Boundary bottom/Velocity=free; free; 0", "Boundary top/Traction=0; 0; -1e4")
        press += ("Mesh/Polynomial degree=2", "Faults/Sliding=small")
        for geometry, volume in (((), 6.6), (tetrahedra, 4)):
            for cells in ("linear", "lagrange"):
                with self.subTest((geometry, cells)):
                    self.faultnet(BLOCKS, *press, *geometry, "Postprocess/Visualization/Body cells=" + cells)
                    piece = read_piece(self.folder / "out" / "solution" / "00000-bodies-0.vtu")
                    stress = piece["stress"][:, 2] if cells == "linear" else piece["stress_zz"]
                    np.testing.assert_allclose(stress, -1e4, rtol=1e-6)
                    height = piece["points"][:, 2] - piece["points"][:, 2].min()
                    np.testing.assert_allclose(piece["displacement"][:, 2], -4e-4 * height, atol=1e-9)
                    (mesh,) = read_first_mesh(self.folder / "out")
                    corners = mesh["points"][mesh["connectivity"].reshape(len(mesh["types"]), -1)]
                    edges = corners[:, [1, 2, 3] if geometry else [1, 3, 4]] - corners[:, :1]
                    self.assertGreater(np.linalg.det(edges).min(), 0)
                    self.assertAlmostEqual(np.linalg.det(edges).sum() / (6 if geometry else 1), volume, places=4)
                    self.assertEqual(set(mesh["body"]), {1, 2})

    def test_a_probe_is_on_the_fault_that_it_names(self):
        probe = ("--validate", "Postprocess/Probes/Probe p/Position=0, 0.25", "Postprocess/Probes/Probe p/Fault=1")
        self.assertIn("not on this fault", self.faultnet(RIG, *probe, status=2).stderr)
        self.faultnet(RIG, *probe, "Postprocess/Probes/Probe p/Position=0.25, 0")

    def test_every_shipped_input_starts(self):
        for path in [*ROOT.glob("prm/*.prm"), *ROOT.glob("benchmarks/*/*.prm")]:
            # Cells of a high degree take long to set up in three dimensions.
            cheaper = ["Mesh/Polynomial degree=1"] * (path.parent.name in ("seas-bp5-qd", "tpv5"))
            if path.name != "paper-numerics.prm":
                with self.subTest(path):
                    steps = ("Time integration/First time step=5e-7", "Maximum time step=5e-7")
                    self.faultnet(path, "End time=1e-6", *steps, *cheaper)
                    self.assertEqual(self.output().statistics["time"][-1], 1e-6)
                    self.faultnet("out/parameters.prm", output="again")
                    self.assert_same_files("out", "again", ["statistics.csv"])

    def test_validate_writes_nothing_and_gives_the_resolution(self):
        screen = self.faultnet(SLIDER, "--validate", "Faults/Normal stress=5e4").stdout
        self.assertIn(f"L_b = {4.944e7 / 2.6 / 0.7 * 1e-5 / (0.015 * 5e4):.4g} m", screen)
        self.assertNotIn("under-resolved", screen)
        self.assertIn("under-resolved", self.faultnet(SLIDER, "--validate", "Mesh/Cell size at faults=0.5").stdout)
        self.assertIn(
            "no normal stress", self.faultnet(SLIDER, "--validate", "Boundary top/Free while settling=").stdout
        )
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_the_parameter_reference_is_current(self):
        self.assertTrue(
            self.execute([PROGRAM, "--parameter-reference"]).stdout == (ROOT / "doc" / "parameters.md").read_text(),
            "Run: ./faultnet --parameter-reference > doc/parameters.md",
        )

    def test_threads_do_not_change_the_result(self):
        self.faultnet(ROOT / "prm" / "layered.prm", "End time=25.6", output="one")
        self.faultnet(ROOT / "prm" / "layered.prm", "End time=25.6", "-j2")
        self.assert_same_files("one", "out")

    def test_names_stay_text(self):
        name = "=<b>$x^&"
        self.write("mesh.msh", (ROOT / "prm" / "meshes" / "wavy.msh").read_text().replace('"wavy"', f'"{name}"'))
        self.faultnet(
            ROOT / "prm" / "wavy-fault.prm",
            "End time=20",
            "Geometry/Gmsh/Mesh file=mesh.msh",
            f"Geometry/Gmsh/Faults={name}",
        )
        with open(self.folder / "out" / "events.csv") as file:
            self.assertEqual(next(csv.DictReader(file))["fault"], "'" + name)
        self.execute([ROOT / "contrib" / "plot", "out"])
        self.assertNotIn("<b>", self.output().text("report.html"))
        self.assertTrue((self.folder / "out" / "events.png").exists())

    def test_a_fresh_run_keeps_the_earlier_one_and_the_users_files(self):
        self.faultnet(RIG)
        first = self.output().text("statistics.csv")
        self.write("out/notes.txt", "mine")
        self.faultnet(RIG, "Faults/Dieterich/a=-1", status=2)
        self.assertEqual(self.output().text("statistics.csv"), first)
        self.faultnet(RIG, "End time=1")
        self.assertEqual(self.output().text("notes.txt"), "mine")
        self.assertEqual(self.output().text("earlier-1/statistics.csv"), first)
        self.assertIn(
            "Resuming", self.faultnet(RIG, "Resume computation=true", "End time=41", output="out/earlier-1").stdout
        )


if __name__ == "__main__":
    unittest.main()
