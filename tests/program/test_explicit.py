"""Explicit steps and the switch to them, as a user meets them: on ranks, resumed, refused, and in the output."""
import re
import unittest

import numpy as np

from networks import NetworkTest, probes, square
from support import ROOT, SLIDER
from faultnet.pictures import read_last_faults
from faultnet.tables import read_table

TPV205 = ROOT / "benchmarks" / "tpv205-2d" / "input.prm"
COARSE = ("Mesh/Cell size at faults=1500 * (1 + max(abs(x) - 16e3, 0) / 2000)", "Mesh/Polynomial degree=3")
BLOCKS = ROOT / "tests" / "data" / "blocks.prm"
WEAKENING = ("Static friction=0.4", "Dynamic friction=0.3", "Weakening distance=1e-4")
EXPLICIT = "Time integration/Model name=central difference"
SWITCHING = "Time integration/Model name=switching"
STATION = ("Postprocess/Seismograms/Sampling rate=50", "Postprocess/Seismograms/Station s/Position=3e3, 2e3")
# The prestress brings the slider's first event forward to 5 s.
EARLY_SLIDER = ("Mesh/Cell size at faults=0.2", "Faults/Shear prestress=28e3", "Faults/Initial state=100")
EARLY_SLIDER += ("Faults/Normal stress=49e3",)


class Explicit(NetworkTest):
    def table(self, name, output="out"):
        return read_table(self.folder / output / name)

    def resume_from(self, input_file, *settings, step, **options):
        """Goes on from an earlier checkpoint than the last."""
        restart = self.folder / "out" / "restart"
        folders = sorted(restart.iterdir(), key=lambda folder: int(re.sub(r"\D", "", folder.name) or -1))
        self.execute(["rm", "-r", folders[-1]])
        log = self.faultnet(input_file, *settings, "Resume computation=true", **options).stdout
        self.assertIn(f"Resuming from step {step} ", log)

    def test_a_rupture_is_the_same_on_threads_on_ranks_and_resumed(self):
        model = (*COARSE, *STATION, "End time=6", "Checkpointing/Steps between checkpoint=170")
        files = ["statistics.csv", "events.csv", "ruptures.csv", "seismograms/s.csv"]
        self.faultnet(TPV205, *model, output="one")
        self.faultnet(TPV205, *model, "-j2")
        self.assert_same_files("one", "out", files)
        self.resume_from(TPV205, *model, step=170)
        self.assert_same_files("one", "out", files)
        self.resume_from(TPV205, *model, step=170, ranks=3)
        for name, column in [("seismograms/s.csv", "velocity_x"), ("statistics.csv", "damping_work")]:
            expected = self.table(name, "one")[column]
            np.testing.assert_allclose(self.table(name)[column], expected, atol=1e-8 * np.abs(expected).max())

    def test_a_rupture_through_a_junction_is_the_implicit_one(self):
        faults = [("main", [(-1500, 0), (0, 0), (1500, 0)]), ("branch", [(0, 0), (1000, -500)])]
        self.mesh(square(faults, 4000, 120, 600))
        rupture = ("Faults/Slip weakening/Dynamic friction=0.5", "Faults/Slip weakening/Weakening distance=0.1")
        rupture += ("Faults/Shear prestress=29e6 + 3e6 * exp(-((x + 500) / 500)^2)", "End time=1.2")
        rupture += ("Faults/Normal stress=coupled", "Faults/Normal prestress=50e6", "Boundary outside/Absorbing=true")
        rupture += ("Mesh/Polynomial degree=2", "Maximum time step=0.01", "Time integration/Step control=")
        rupture += probes(main=(700, 0), branch=(400, -200), start=(-700, 0))
        self.model("main, branch", *rupture, "Time integration/Model name=newmark", held=None, output="implicit")
        self.assertIn("Energy: good", self.model("main, branch", *rupture, EXPLICIT, held=None).stdout)
        for name in ("main", "branch", "start"):
            expected = self.output("implicit").probe(name)["slip"][-1]
            self.assertGreater(expected, 0.05)
            self.assertAlmostEqual(self.last(name) / expected, 1, delta=0.05, msg=name)

    def test_a_checkpoint_may_fall_in_an_event_or_between_two(self):
        model = (*EARLY_SLIDER, SWITCHING, "End time=11")
        self.faultnet(SLIDER, *model, output="one")
        statistics = self.output("one").statistics
        has_inertia = statistics["kinetic_energy"] > 0
        changes = np.flatnonzero(has_inertia[1:] != has_inertia[:-1])
        self.assertGreaterEqual(len(changes), 4)
        for step in (changes[-2], changes[-2] + 200, changes[-1], changes[-1] + 1):
            with self.subTest(step=step):
                self.execute(["rm", "-rf", "out"])
                self.faultnet(SLIDER, *model, f"Checkpointing/Steps between checkpoint={step}")
                self.resume_from(SLIDER, *model, step=step)
                self.assert_same_files("one", "out")
        self.execute(["rm", "-rf", "out"])
        self.faultnet(SLIDER, *model, f"Checkpointing/Steps between checkpoint={changes[-2] + 200}")
        self.resume_from(SLIDER, *model, step=changes[-2] + 200, ranks=2)
        self.assertAlmostEqual(self.output().statistics["mean_slip_1"][-1] / statistics["mean_slip_1"][-1], 1, 4)

    def test_edges_that_carry_the_load_let_the_waves_out(self):
        """A fault across a long bar, whose ends are driven. Once it fails, it slips as between two half-spaces."""
        model = ("Deformation=antiplane", "Material/Poisson ratio=", "Mesh/Polynomial degree=4", SWITCHING)
        model += ("Geometry/Layered blocks/Length=0.25", "Geometry/Layered blocks/Thicknesses=2, 2")
        model += ("Boundary top/Velocity=1e-6", "Boundary bottom/Velocity=0", "Faults/Initial state=")
        model += ("Faults/Friction law=slip weakening", "Faults/Shear prestress=3900", "End time=40.3")
        model += tuple(f"Faults/Slip weakening/{key}" for key in WEAKENING)
        model += ("Time integration/Switching/Start slip rate=1e-5", "Postprocess/List of postprocessors=statistics")
        model += tuple(f"Boundary {name}/Absorbing=true" for name in ("top", "bottom"))
        self.assertIn("Boundary top has an absorbing layer", self.faultnet(BLOCKS, *model).stdout)
        table = self.output().statistics
        # The ends load the fault by G / 4 m for each metre, and the waves take G / (2 c) for each m/s.
        onset = table["time"][np.argmax(table["max_slip_rate_1"] > 1e-5)]
        # So it fails at 40 s, and its slip rate then grows at (1e7 - 2.5e6) / 5e4 per second.
        self.assertAlmostEqual(onset, 40 + np.log(1 + 1e-5 * 7.5e6 / 2.5) / 150, delta=0.003)
        # By then, waves would have been back from the ends, and stopped the slip.
        later = (table["time"] > onset + 0.1) & (table["time"] < onset + 0.14)
        np.testing.assert_allclose(table["mean_slip_rate_1"][later], 1000 / (1e7 / 200), rtol=0.15)

    def test_seismograms_and_rupture_times_agree_with_the_probes(self):
        probe = "Postprocess/Probes/Probe s/Position=3e3, 2e3"
        self.faultnet(
            TPV205, *COARSE, *STATION, probe, "End time=3", "Postprocess/List of postprocessors=ruptures, visualization"
        )
        seismogram, steps = self.table("seismograms/s.csv"), self.output().probe("s")
        np.testing.assert_array_equal(seismogram["time"], np.arange(151) / 50)
        for column in ("velocity_x", "displacement_y"):
            expected = np.interp(seismogram["time"], steps["time"], steps[column])
            np.testing.assert_allclose(seismogram[column], expected, atol=1e-3 * np.abs(expected).max())
        # The displacement is the integral of the velocity, at the same times.
        integral = np.trapz(steps["velocity_x"], steps["time"])
        self.assertAlmostEqual(integral / steps["displacement_x"][-1], 1, delta=1e-3)

        ruptures = self.table("ruptures.csv")
        fields = read_last_faults(self.folder / "out")
        row = np.argmin(np.abs(ruptures["x"] + 8e3))
        self.faultnet(
            TPV205, *COARSE, "End time=3", f"Postprocess/Probes/Probe n/Position={ruptures['x'][row]}, 0", output="node"
        )
        station = self.output("node").probe("n")
        first = np.argmax(station["slip_rate"] > 1e-3)
        self.assertTrue(station["time"][first - 1] < ruptures["rupture_time"][row] < station["time"][first])
        self.assertAlmostEqual(ruptures["peak_slip_rate"][row] / station["slip_rate"].max(), 1, 6)
        reached = ~np.isnan(fields["rupture_time"].ravel())
        self.assertTrue(0.2 < reached.mean() < 0.9)
        np.testing.assert_allclose(fields["rupture_time"].ravel()[reached], ruptures["rupture_time"], rtol=1e-6)
        np.testing.assert_allclose(fields["peak_slip_rate"].ravel()[reached], ruptures["peak_slip_rate"], rtol=1e-6)

    def test_each_event_of_a_cycle_has_its_rupture_and_its_seismogram(self):
        station = ("Postprocess/Seismograms/Sampling rate=1000", "Postprocess/Seismograms/Station s/Position=0, 0.5")
        self.faultnet(
            SLIDER,
            *EARLY_SLIDER,
            SWITCHING,
            *station,
            "End time=11",
            "Postprocess/List of postprocessors=events, ruptures",
        )
        onsets, ruptures, times = (
            self.output().events["onset"],
            self.table("ruptures.csv"),
            self.table("seismograms/s.csv")["time"],
        )
        starts = [ruptures["rupture_time"][ruptures["rupture"] == k].min() for k in np.unique(ruptures["rupture"])]
        np.testing.assert_allclose(starts, onsets, atol=0.1)
        self.assertEqual(np.count_nonzero(np.diff(times) > 1.5e-3), len(onsets) - 1)

    def test_what_cannot_be_obeyed_is_refused_with_the_reason(self):
        fixed = "Time integration/Step control=fixed"
        for input_file, settings, reason in [
            (TPV205, [fixed, "Maximum time step=0.1"], "a wave must not pass a node"),
            (TPV205, [fixed, "Maximum time step=0.01", "Material/Viscous time=1"], "viscosity"),
            (TPV205, ["Time integration/First time step=0.1"], "stable only up to"),
            (TPV205, ["Time integration/Step control=step doubling"], "Remove this key"),
            (TPV205, ["End time=100 * year"], "'switching'"),
            (TPV205, ["Boundary top/Absorbing layer=17e3"], "friction acts"),
            (TPV205, ["Boundary top/Absorbing layer=10"], "a layer needs"),
            (TPV205, ["Boundary top/Velocity=0; 0"], "reflects all waves"),
            (TPV205, [*STATION, "Postprocess/Seismograms/Station s/Position=0, 1e6"], "in no body"),
            (SLIDER, [SWITCHING, "Boundary top/Absorbing=true"], "absorbs only through a layer"),
            (SLIDER, [SWITCHING, "Time integration/Switching/End slip rate=1"], "over before they start"),
            (SLIDER, [SWITCHING, "Faults/Sliding=large"], "contact as meshed"),
            (SLIDER, ["Time integration/Model name=quasi-dynamic", *STATION], "no waves to record"),
        ]:
            with self.subTest(settings[-1]):
                mesh = COARSE if input_file == TPV205 else EARLY_SLIDER
                self.assertIn(reason, self.faultnet(input_file, *mesh, *settings, status=2).stderr)
        log = self.faultnet(TPV205, *COARSE, "End time=0", "Postprocess/Probes/Probe p/Position=0, 15e3").stdout
        self.assertIn("is in the absorbing layer of boundary top", log)


if __name__ == "__main__":
    unittest.main()
