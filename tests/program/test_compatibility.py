"""What a release has written opens, and goes on, in this one."""
import tarfile
import unittest

import numpy as np

from support import ROOT, ProgramTest
from faultnet_report.output import read_histories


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


if __name__ == "__main__":
    unittest.main()
