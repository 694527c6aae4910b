"""The report's figures hold the model's numbers, in units that suit it, and clip no curve."""
import unittest

import numpy as np

from support import RIG, ROOT, ProgramTest
import faultnet
from faultnet_report import figures
from faultnet_report.profiles import histories_of
from faultnet_report.report import write_report


class Report(ProgramTest):
    def run_of(self, input_file, *settings):
        self.faultnet(ROOT / input_file, *settings)
        run = faultnet.load(self.folder / "out")
        return run, histories_of(run)

    def assert_shows_all(self, *drawn):
        for axes in (axes for figure in drawn for axes in figure.axes):
            for line in axes.lines:
                for values, limits in zip(line.get_xydata().T, (axes.get_xlim(), axes.get_ylim())):
                    slack = 1e-6 * np.ptp(limits)
                    self.assertFalse(np.any((values < min(limits) - slack) | (values > max(limits) + slack)))

    def test_a_rig_has_its_friction_against_the_load_point(self):
        run, histories = self.run_of("prm/double-direct-shear.prm")
        figure = figures.friction(run, histories)
        self.assertEqual(figure.axes[-1].get_xlabel(), "displacement of the load point (mm)")
        # In steady sliding at 100 and at 10 micrometres a second.
        friction = np.interp([6, 8.65], *figure.axes[0].lines[0].get_data())
        np.testing.assert_allclose(friction, 0.6 - 0.005 * np.log([100, 10]), atol=1e-3)
        self.assertEqual([text.get_text() for text in figure.axes[-1].texts], [f"hold, {s} s" for s in (10, 100, 1000)])
        self.assert_shows_all(figure, figures.slip_rates(run), figures.probes(run), figures.steps(run))

    def test_a_network_has_its_faults_in_place_and_its_cycles_in_years(self):
        run, histories = self.run_of("prm/network.prm", "End time=230 * year")
        network, recurrence = figures.network(run, histories), figures.recurrence(run)
        plan, chart = network.axes[:2]
        self.assertEqual((plan.get_xlabel(), chart.get_xlabel()), ("x (km)", "time (years)"))
        np.testing.assert_allclose(plan.collections[-1].get_offsets()[:, 0], run.events["hypocentre_x"] / 1e3)
        intervals = recurrence.axes[0].lines[0].get_ydata()
        self.assertAlmostEqual(intervals.sum(), np.ptp(run.events["onset"]) / faultnet.YEAR, places=3)
        times = [
            float(label.get_text()) for label in figures.slip_rate_in_cycles(run, histories).axes[0].get_xticklabels()
        ]
        self.assertEqual((times[0], times[-1], sorted(set(times))), (0, 230, times))
        self.assert_shows_all(recurrence, figures.cumulative_slip(histories), figures.slip_rates(run))

    def test_a_report_moves_aside_with_its_run_and_leaves_other_pictures(self):
        self.faultnet(RIG, "End time=1")
        self.write("out/maps.png", "mine")
        write_report(self.folder / "out")
        self.faultnet(RIG, "End time=0")
        self.assertEqual([path.name for path in (self.folder / "out").glob("*.[ph][nt]*")], ["maps.png"])
        self.assertIn("steps to 1 s", self.output("out/earlier-1").text("report.html"))

    def test_a_rupture_in_three_dimensions_has_maps(self):
        coarse = ("Mesh/Cell size at faults=4000", "Mesh/Polynomial degree=2", "End time=3")
        run, histories = self.run_of("benchmarks/tpv5/input.prm", *coarse)
        front, slip, rate = figures.rupture_maps(run, histories).subfigs[0].subfigs[0].axes[:3]
        self.assertEqual((front.get_xlabel(), front.get_ylabel()), ("along strike (km)", "depth (km)"))
        self.assertAlmostEqual(front.collections[0].get_array().max(), run.ruptures["rupture_time"].max(), delta=0.02)
        self.assertAlmostEqual(slip.collections[0].get_array().max(), histories["fault"].slip.max(), delta=0.02)
        self.assertAlmostEqual(rate.collections[0].get_array().max(), run.ruptures["peak_slip_rate"].max(), places=6)
        self.assert_shows_all(figures.seismograms(run), figures.probes(run))


if __name__ == "__main__":
    unittest.main()
