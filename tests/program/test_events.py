"""The catalogue of events with none of its keys set."""
import unittest

import numpy as np

from spring_rig import SpringRigTest, slip_weakening
from support import SLIDER

STICK_SLIP = ("Mesh/Global refinements=1", "Material/Shear modulus=1e9", "Faults/Dieterich/b=0.015")
INTEGRATORS = ("newmark", "generalized alpha", "quasi-dynamic")


class Events(SpringRigTest):
    def assert_lists_the_ruptures(self, run, least_peak, least_rest):
        """Ruptures are where the mean slip rate is above `least_peak`, with `least_rest` between them."""
        times = run.statistics["time"][run.statistics["mean_slip_rate_1"] > least_peak]
        starts = times[np.diff(times, prepend=-np.inf) > least_rest]
        self.assertGreater(len(starts), 1)
        self.assertEqual(len(run.events["onset"]), len(starts))
        self.assertTrue(np.all((run.events["onset"] <= starts) & (starts <= run.events["end"])))

    def test_a_rig_that_rings_has_a_row_for_each_rupture(self):
        for integrator in INTEGRATORS:
            with self.subTest(integrator):
                run = self.rig(*STICK_SLIP, "Boundary top/Velocity=1e-4", "End time=23", integrator=integrator)
                self.assert_lists_the_ruptures(run, 0.3, 1)

    def test_a_given_gap_lists_every_spell(self):
        settings = (*STICK_SLIP, "Boundary top/Velocity=1e-4", "End time=23", "Postprocess/Events/Minimum gap=0")
        run = self.rig(*settings, integrator="newmark")
        is_fast = run.statistics["max_slip_rate_1"] > 1e-3
        self.assertEqual(len(run.events["onset"]), np.sum(is_fast[1:] & ~is_fast[:-1]))

    def test_soft_blocks_keep_events_that_are_close_together(self):
        unset = [f"Postprocess/Events/{key}=" for key in ("Measure", "Threshold", "Minimum gap")]
        lists = "Postprocess/List of postprocessors=statistics, events"
        # The sequence is chaotic after these four, and may have events of any size.
        self.faultnet(SLIDER, "Mesh/Cell size at faults=0.2", "End time=26.2", lists, *unset)
        self.assert_lists_the_ruptures(self.output(), 2e-3, 0.4)

    def test_a_fast_drive_is_no_event(self):
        steps = "if(t < 0.3, 1e-4, if(t < 0.4, 1e-2, if(t < 0.6, 0, 2e-3)))"
        for integrator in INTEGRATORS:
            for settings in [(f"Boundary top/Velocity={steps}",), ("Boundary top/Velocity=1e-3",)]:
                with self.subTest((integrator, settings)):
                    run = self.rig(*settings, "End time=0.7", integrator=integrator)
                    self.assertGreater(run.statistics["max_slip_rate_1"].max(), 1e-3)
                    self.assertEqual(len(run.events["onset"]), 0)
        given = self.rig("Boundary top/Velocity=1e-2", "End time=0.1", "Postprocess/Events/Threshold=1e-3")
        np.testing.assert_allclose(given.events["end"], [0.1])

    def test_events_stand_out_from_a_fast_drive(self):
        for integrator in INTEGRATORS:
            with self.subTest(integrator):
                run = self.rig(*STICK_SLIP, "Boundary top/Velocity=3e-3", "End time=0.9", integrator=integrator)
                self.assert_lists_the_ruptures(run, 0.3, 0.05)
        # The event ends, though the fault goes on sliding at 2 mm/s.
        events = self.rig(*slip_weakening(0.7, 0.6, 2e-5), "Boundary top/Velocity=2e-3", "End time=0.2").events
        np.testing.assert_allclose([*events["onset"], *events["end"]], [0.05, 0.05], atol=0.003)


if __name__ == "__main__":
    unittest.main()
