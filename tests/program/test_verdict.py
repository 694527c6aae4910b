"""A run says whether its result can be trusted, and stops when it creates energy."""
import re
import tarfile
import unittest
from pathlib import Path

import numpy as np

from support import BUILD, RIG, ROOT, ProgramTest
from faultnet_report.report import write_report

BLOCKS = ROOT / "tests" / "data" / "blocks.prm"
HELD = ("Boundary bottom/Velocity=0; 0", "Postprocess/List of postprocessors=statistics")
RINGING = (*HELD, "Boundary top/Velocity=0; 0", "Material/Initial velocity=0.01 * cos(pi * y / 1.1); 0",
           "Faults/Locked segments=1", "Mesh/Global refinements=1", "End time=1")
DRAGGED = (*HELD, "Boundary top/Velocity=1e-2; 0", "Geometry/Layered blocks/Lengths=2, 1")


class Verdict(ProgramTest):
    def doubts(self):
        """The checks that the end of the log finds doubtful."""
        headline, checks = re.search(r"Verdict: (.*)\n((?:  .*\n)+)\Z", self.output().text("log.txt")).groups()
        statuses = dict(re.findall(r"  ([\w ]+): (good|DOUBTFUL)\.", checks))
        self.assertLessEqual({"Energy", "Resolution", "Rejected steps", "Tension"}, set(statuses))
        doubts = [name for name, status in statuses.items() if status == "DOUBTFUL"]
        if "failed" not in headline:
            self.assertEqual(headline.endswith("can be trusted."), not doubts)
        return doubts

    def test_each_check_fires_on_its_own_trouble_only(self):
        weakening = ("Faults/Dieterich/b=0.015", "Material/Shear modulus=2e9", "Time integration/Tolerance=",
                     "Material/Viscous time=", "Mesh/Global refinements=4", "Boundary top/Velocity=1e-4")
        slip_law = [f"Faults/Ruina/{key}" for key in (
            "Reference friction=0.6", "Reference velocity=1e-6", "a=0.01", "b=0.02", "Characteristic slip=2e-5")]
        for doubts, input_file, settings in [
            ([], RIG, ()),
            ([], RIG, ("Time integration/Model name=quasi-dynamic", "Material/Viscous time=")),
            ([], RIG, weakening),
            ([], RIG, (*weakening, "Faults/Dieterich/b=if(x < 0, 0, 0.015)", "End time=1")),
            (["Resolution"], RIG, (*weakening, "Mesh/Global refinements=0")),
            # Resolved while it slides slowly, but not at the front of a rupture.
            (["Resolution"], RIG, (*weakening, "Faults/Friction law=ruina", *slip_law, "End time=10")),
            (["Rejected steps"], RIG, ("Time integration/Step control=fixed", "Maximum time step=1")),
            (["Tension"], RIG, ("Faults/Pore pressure=1.1e7 * min(t / 30, 1)",)),
            (["Energy"], BLOCKS, (*RINGING, "Time integration/Model name=backward euler")),
            ([], BLOCKS, (*RINGING, "Time integration/Model name=newmark")),
            ([], BLOCKS, (*DRAGGED, "End time=50")),
            (["Contact"], BLOCKS, (*DRAGGED, "End time=90")),
            ([], BLOCKS, (*DRAGGED, "End time=20", "Time integration/Model name=quasi-dynamic")),
            (["Small sliding"], BLOCKS, (*DRAGGED, "End time=50", "Time integration/Model name=quasi-dynamic")),
            (["Locking"], BLOCKS, (*DRAGGED, "End time=1", "Body 1/Poisson ratio=0.48")),
            ([], BLOCKS, (*DRAGGED, "End time=1", "Body 1/Poisson ratio=0.48", "Mesh/Polynomial degree=2")),
        ]:
            with self.subTest(settings):
                self.faultnet(input_file, *settings)
                self.assertEqual(self.doubts(), doubts)

    def test_a_block_that_leaves_its_base_is_reported_and_keeps_its_slip(self):
        screen = self.faultnet(BLOCKS, *DRAGGED, "End time=200", "Maximum time step=1").stdout
        times = [float(time) for time in re.findall(r"Warning: .* of its contact by t = (\S+) s", screen)]
        np.testing.assert_allclose(times, [75, 150], atol=2)
        self.assertAlmostEqual(self.output().statistics["mean_slip_1"][-1], 1.5, delta=0.03)

    def test_the_mean_slip_is_the_offset_whichever_side_is_longer(self):
        for lengths in ("6, 1", "1, 6"):
            with self.subTest(lengths):
                self.faultnet(BLOCKS, *HELD, f"Geometry/Layered blocks/Lengths={lengths}", "End time=400",
                              "Boundary top/Velocity=1e-2 * sin(pi * t / 200); 0")
                statistics = self.output().statistics
                offset = 2 / np.pi * (1 - np.cos(np.pi * statistics["time"] / 200))
                np.testing.assert_allclose(statistics["mean_slip_1"], offset, atol=3e-3)

    def test_an_event_counts_the_slip_over_ground_that_it_has_left(self):
        self.faultnet(BLOCKS, *HELD, "Geometry/Layered blocks/Lengths=6, 1", "End time=200",
                      "Boundary top/Velocity=1e-2; 0", "Postprocess/List of postprocessors=events",
                      "Postprocess/Events/Threshold=1e-3")
        events = self.output().events
        np.testing.assert_allclose([events["mean_slip"], events["moment"] / 1e7], 2, rtol=0.01)

    def test_the_report_starts_with_the_verdict_which_outlasts_a_resumption(self):
        pulled = "Faults/Pore pressure=1.1e7 * exp(-((t - 10) / 3)^2)"
        self.faultnet(RIG, pulled, "End time=20")
        self.faultnet(RIG, pulled, "Resume computation=true")
        self.assertEqual(self.doubts(), ["Tension"])
        report = write_report(self.folder / "out").read_text()
        self.assertLess(report.index("Tension: DOUBTFUL"), report.index("<img"))

    def test_the_watch_rejects_steps_that_create_energy_and_then_stops(self):
        self.execute(["cmake", "-S", Path(__file__).parent / "plugin", "-B", "plugin", f"-Dfaultnet_DIR={BUILD}"])
        self.execute(["cmake", "--build", "plugin", "--target", "pumping"])
        pumping = ("Additional shared libraries=plugin/libpumping.so", "Time integration/Model name=pumping")
        fixed = ("Time integration/Step control=fixed", "Maximum time step=1e-3")

        self.faultnet(BLOCKS, *RINGING, *pumping, *fixed)
        self.assertEqual(self.output().statistics["rejected_steps"].sum(), 0)

        # Steps of the given size would use up the allowance in this time. Shorter ones help.
        self.faultnet(BLOCKS, *RINGING, *pumping, *fixed, "Time integration/Pumping/Theta=0.45", "End time=0.004")
        statistics = self.output().statistics
        self.assertGreater(statistics["rejected_steps"].sum(), 0)
        self.assertTrue(-0.01 < statistics["energy_residual"][-1] < -0.001)
        self.assertIn("Energy", self.doubts())

        for flaw, control in [("Gain=2e-3", ()), ("Gain=0.1", fixed), ("Theta=0.4", ()),
                              ("Gain=1e-3", ("Time integration/Step control=step doubling",))]:
            with self.subTest((flaw, control)):
                message = self.faultnet(BLOCKS, *RINGING, *pumping, *control, f"Time integration/Pumping/{flaw}",
                                        status=1).stderr
                self.assertRegex(message, r"creates energy.* t = \d.*\n.* in body [12] at \(.*\n.*automatic")
                statistics = self.output().statistics
                self.assertGreater(statistics["energy_residual"].min(), -0.0101)
                checkpoint = f"out/restart/step-{statistics['step'][-1]:.0f}"
                self.assertIn(checkpoint, message)
                self.assertTrue((self.folder / checkpoint / "shared").is_file())
                self.assertIn("cannot be trusted", self.output().text("log.txt"))

    def test_a_run_of_the_former_default_resumes_with_it(self):
        with tarfile.open(ROOT / "tests" / "data" / "output-of-0.1.0.tar.gz") as archive:
            archive.extractall(self.folder)
        settings = self.output("condensed").text("parameters.prm")
        unnamed, count = re.subn(r"(?m)^ *set Model name *= newmark.*$", "", settings)
        self.assertEqual(count, 1)
        input_file = self.write("input.prm", unnamed)
        for end in (0.9, 1):
            screen = self.faultnet(input_file, f"End time={end}", "Resume computation=auto", output="condensed").stdout
            self.assertRegex(screen, "(?s)Time integrator newmark.*Resuming.*Coverage: DOUBTFUL")
        self.assertIn("Time integrator automatic", self.faultnet(input_file, "Resume computation=auto").stdout)


if __name__ == "__main__":
    unittest.main()
