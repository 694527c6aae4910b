"""The Python package, as a user would install and call it, and its two examples."""
import os
import re
import shutil
import subprocess
import sys
import time
import unittest
from unittest import mock

import numpy as np

from support import BUILD, PROGRAM, RIG, ROOT, ProgramTest, command
import faultnet

PACKAGE = ROOT / "contrib" / "python"
LAB_SLIDER = ROOT / "benchmarks" / "lab-slider" / "input.prm"


class Python(ProgramTest):
    def setUp(self):
        super().setUp()
        self.enterContext(mock.patch.dict(os.environ, PATH=f"{BUILD}{os.pathsep}{os.environ['PATH']}"))
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(self.folder)

    def test_a_run_takes_settings_and_gives_arrays(self):
        place = "a 'b' $(c).d"
        settings = {"Faults/Dieterich/a": np.float64(0.008), "Output directory": place, "End time": 200}
        run = faultnet.run(LAB_SLIDER, settings | {"Geometry/Layered blocks/Thicknesses": (0.25, 0.25)})
        self.assertEqual(run.directory, self.folder / place)
        probe, history = run.probes["centre"], run.history["1"]
        self.assertAlmostEqual(probe["shear_stress"][-1] / 1e7, 0.6 - 0.002 * np.log(10), places=5)
        np.testing.assert_allclose(history["slip_rate"][-1], 1e-5, rtol=1e-3)
        np.testing.assert_array_equal(history.read("slip", [3, 1, 2], 0), history["slip"][[3, 1, 2], 0])
        self.assertEqual(run.statistics["time"][-1], 200)
        self.assertEqual(run.parameters["Geometry/Layered blocks/Thicknesses"], "0.25, 0.25")
        with self.assertRaisesRegex(KeyError, "centre"):
            run.probes["center"]

    def test_a_doubtful_verdict_is_a_warning(self):
        with self.assertWarnsRegex(faultnet.DoubtfulResult, "Fixed steps"):
            run = faultnet.run(RIG, {"Time integration/Step control": "fixed", "Maximum time step": 1, "End time": 2})
        self.assertFalse(run.verdict.is_trusted)

    def test_a_result_stays_its_own_when_the_next_run_takes_its_place(self):
        runs = [faultnet.run(RIG, {"End time": end, "Output directory": "out"}) for end in (1, 2)]
        self.assertEqual([run.probes["centre"]["time"][-1] for run in runs], [1, 2])

    def test_errors_have_the_message_of_the_program(self):
        with self.assertRaisesRegex(faultnet.InputError, "Did you mean 'End time'"):
            faultnet.run(RIG, {"End tim": 1})
        law = {"Friction law": "custom", "Custom/State rate": 1, "Custom/Friction coefficient": "sqrt(11 - theta)"}
        with self.assertRaisesRegex(faultnet.RunError, "friction law"):
            faultnet.run(RIG, {f"Faults/{key}": value for key, value in law.items()} | {"Faults/Initial state": 10.64})
        with self.assertRaisesRegex(FileNotFoundError, "not the output directory"):
            faultnet.load("nowhere")
        with mock.patch.dict(os.environ, PATH=""), self.assertRaisesRegex(FileNotFoundError, "PATH"):
            faultnet.run(RIG)

    def test_a_run_that_is_still_going_can_be_loaded(self):
        endless = command(LAB_SLIDER, "End time=1e6", "Maximum time step=1e-2")
        with subprocess.Popen(endless, stdout=subprocess.DEVNULL) as program:
            try:
                lengths = set()
                while len(lengths) < 2:
                    self.assertIsNone(program.poll())
                    time.sleep(0.2)
                    if (self.folder / "out" / "fault_history.h5").exists():
                        run = faultnet.load("out")
                        self.assertIsNone(run.verdict)
                        for history in run.history.values():
                            self.assertEqual(len(history["slip"]), len(history["time"]))
                            lengths.add(len(run.statistics["time"]))
            finally:
                program.kill()

    def example(self, name, *arguments):
        words = [sys.executable, "-B", PACKAGE / "examples" / name, *arguments]
        return self.execute(words, env=os.environ | {"PYTHONPATH": str(PACKAGE)}).stdout

    def test_the_fit_recovers_the_published_parameters(self):
        last = self.example("fit.py", LAB_SLIDER, PACKAGE / "examples" / "velocity-step.csv").splitlines()[-1]
        np.testing.assert_allclose(
            [float(text) for text in re.findall(r"= ([-\d.e]+)", last)], [0.005, 0.01, 1e-5], rtol=0.02
        )

    def test_the_sweep_finds_stick_slip_behind_soft_springs_alone(self):
        lines = self.example("sweep.py", ROOT / "prm" / "double-direct-shear.prm").splitlines()
        n_events = [int(line.split()[-2]) for line in lines]
        self.assertGreater(min(n_events[:2]), 0)
        self.assertEqual(n_events[-2:], [0, 0])

    def test_pip_installs_it_from_a_git_url(self):
        shutil.copytree(PACKAGE, "repository/contrib/python", ignore=shutil.ignore_patterns("__pycache__"))
        git = ["git", "-C", "repository", "-c", "user.name=test", "-c", "user.email=test@localhost"]
        for words in (["init"], ["add", "."], ["commit", "-m", "The package"]):
            self.execute(git + words)
        url = f"git+{(self.folder / 'repository').as_uri()}#subdirectory=contrib/python"
        offline = ["--no-index", "--no-deps", "--no-build-isolation"]
        self.execute([sys.executable, "-m", "pip", "install", *offline, "--target", "site", url])
        script = "import faultnet, sys, importlib.metadata as m; print(faultnet.__file__, m.version('faultnet'))\n"
        script += "print(faultnet.run(sys.argv[1], {'End time': 2, 'Output directory': 'out'}).statistics['time'][-1])"
        site = os.environ | {"PYTHONPATH": "site"}
        place, version, end = self.execute([sys.executable, "-c", script, RIG], env=site).stdout.split()
        self.assertEqual((place, end), (str(self.folder / "site/faultnet/__init__.py"), "2.0"))
        self.assertIn(f"faultnet {version}", self.execute([PROGRAM, "--version"]).stdout)
        self.execute(["site/bin/faultnet-plot", "out"], env=site)
        self.assertIn("Slip rate", self.output().text("report.html"))


if __name__ == "__main__":
    unittest.main()
