"""What a release has written opens, and goes on, in this one."""
import tarfile
import unittest
from xml.etree import ElementTree

import numpy as np

from support import ROOT, ProgramTest
from faultnet_report.output import read_histories
from test_scec import BP1, BP3, read_station


class Compatibility(ProgramTest):
    def test_the_runs_of_release_0_1_0_resume(self):
        # Written by commit 8f28486, in checkpoint format 1 and fault history format 1. Never write it again.
        with tarfile.open(ROOT / "tests" / "data" / "output-of-0.1.0.tar.gz") as archive:
            archive.extractall(self.folder)
        for name in ("condensed", "tnnmg", "quasi-dynamic"):
            with self.subTest(name):
                stored = self.output(name).text("statistics.csv")
                input_file = self.write("input.prm", self.output(name).text("parameters.prm"))
                screen = self.faultnet(input_file, "End time=1", "Resume computation=true", output=name).stdout
                self.assertIn("Resuming", screen)
                self.faultnet(input_file, "End time=1")
                self.assertTrue(self.output(name).text("statistics.csv").startswith(stored))
                resumed, fresh = (read_histories(self.folder / folder)["1"] for folder in (name, "out"))
                self.assertEqual((resumed.time[0], resumed.time[-1]), (0, 1))
                np.testing.assert_allclose(resumed.slip[-1], fresh.slip[-1], rtol=1e-3)

    def test_its_runs_in_three_dimensions_resume_on_their_meshes(self):
        # Written by commit 87e40af, the one with tnnmg on two ranks. Never write it again.
        with tarfile.open(ROOT / "tests" / "data" / "solids-of-0.1.0.tar.gz") as archive:
            archive.extractall(self.folder)
        for name, ranks in (("condensed", 1), ("tnnmg", 3), ("quasi-dynamic", 1)):
            with self.subTest(name):
                input_file = self.write("input.prm", self.output(name).text("parameters.prm"))
                resumed = self.faultnet(input_file, "End time=1", "Resume computation=true", output=name, ranks=ranks)
                # Graded locally, the mesh would have fewer cells.
                self.assertRegex(resumed.stdout, "(?s)64 cells.*Resuming")
                self.faultnet(input_file, "End time=1", "Mesh/Fault refinement=0.1.0")
                resumed, fresh = (read_histories(self.folder / folder)["1"] for folder in (name, "out"))
                self.assertEqual((resumed.time[0], resumed.time[-1]), (0, 1))
                np.testing.assert_array_equal(resumed.points, fresh.points)
                np.testing.assert_allclose(resumed.slip[-1], fresh.slip[-1], rtol=1e-3)

    def test_stations_and_pictures_of_release_0_1_0_go_on_in_their_form(self):
        # Written by commit 87e40af, from the inputs beside them. Never write it again.
        with tarfile.open(ROOT / "tests" / "data" / "stations-of-0.1.0.tar.gz") as archive:
            archive.extractall(self.folder)
        # Both creep in SCEC's positive sense, which that release counted as negative.
        for name, fields in (("antiplane", BP1), ("thrust", BP3)):
            with self.subTest(name):
                station = self.folder / name / "probes" / "fltst_dp075"
                stored = station.read_text()
                for end in (2e7, 3e7):
                    settings = (f"End time={end}", "Postprocess/Visualization/Time between outputs=5e6")
                    self.faultnet(name + ".prm", *settings, "Resume computation=true", output=name)
                self.assertTrue(station.read_text().startswith(stored))
                columns = read_station(station)[1]
                self.assertEqual((list(columns), columns["t"][-1]), (BP3, 3e7))
                np.testing.assert_allclose(columns["slip"], -1e-9 * columns["t"], rtol=1e-4)
                np.testing.assert_allclose(columns["shear_stress"], -30, rtol=1e-4)
                np.testing.assert_allclose(columns["normal_stress"], 50)

                entries = ElementTree.parse(self.folder / name / "solution.pvd").iterfind(".//DataSet[@part='0']")
                self.assertEqual([float(entry.attrib["timestep"]) // 5e6 for entry in entries], [0, 2, 3, 4, 5, 6])
                history = read_histories(self.folder / name)["main"]
                self.assertEqual((history.time[0], history.time[-1]), (0, 3e7))
                np.testing.assert_allclose(history.slip[:, 0], 1e-9 * history.time, rtol=1e-4)

                station.unlink()
                self.faultnet(name + ".prm", "End time=4e7", "Resume computation=true", output=name)
                columns = read_station(station)[1]
                self.assertEqual(list(columns), fields)
                np.testing.assert_allclose(columns["slip"], 1e-9 * columns["t"], rtol=1e-4)

    def test_a_quasi_dynamic_run_with_nodes_at_the_edge_of_contact_resumes(self):
        # Written by commit 87e40af, in which those nodes had a slip of their own.
        with tarfile.open(ROOT / "tests" / "data" / "conventions-of-0.1.0.tar.gz") as archive:
            archive.extractall(self.folder)
        screen = self.faultnet("edges.prm", "End time=60", "Resume computation=true", output="edges").stdout
        self.assertIn("Resuming", screen)
        self.faultnet("edges.prm", "End time=60")
        resumed, fresh = (self.output(name).statistics for name in ("edges", "out"))
        np.testing.assert_allclose(resumed["mean_slip_1"][-1], fresh["mean_slip_1"][-1], rtol=1e-3)
        self.assertLess(abs(resumed["energy_residual"]).max(), 1e-3)


if __name__ == "__main__":
    unittest.main()
