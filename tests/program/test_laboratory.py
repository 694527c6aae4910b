"""Platens, springs, loads that step, and boundaries.csv, in every regime."""
import unittest

import numpy as np

from spring_rig import SPRING_RIG
from support import ROOT, ProgramTest
import faultnet
from faultnet.tables import read_table

BLOCKS = ROOT / "tests" / "data" / "blocks.prm"
DIRECT_SHEAR = ROOT / "prm" / "double-direct-shear.prm"
QUASI_DYNAMIC = "Time integration/Model name=quasi-dynamic"
EXPLICIT = "Time integration/Model name=central difference"
TNNMG = "Solver/Model name=tnnmg"
MULTIGRID = "Solver/Static bodies/Method=multigrid"
# A sample a hundred times as stiff as the spring. Together they have the rig's stiffness and impedance.
SPRUNG = ("Material/Shear modulus=1.01e12", "Boundary top/Spring stiffness=1.01e10", "Mesh/Global refinements=1")
SPRUNG += ("Material/Density=27",)


class Laboratory(ProgramTest):
    def boundaries(self, input_file, *settings, **options):
        self.log = self.faultnet(input_file, *settings, **options).stdout
        return read_table(self.folder / options.get("output", "out") / "boundaries.csv")

    def test_a_spring_stands_in_for_a_soft_sample(self):
        step = ("Boundary top/Velocity=if(t < 5, 1e-6, 1e-5)", "End time=20", "Time integration/Tolerance=1e-4")
        self.faultnet(SPRING_RIG, *step, QUASI_DYNAMIC, "Maximum time step=0.01", output="soft")
        expected = self.output("soft").probe("centre")
        for method, ranks in [
            ((), 1),
            ((TNNMG,), 1),
            ((TNNMG,), 2),
            ((QUASI_DYNAMIC,), 1),
            ((QUASI_DYNAMIC,), 2),
            ((QUASI_DYNAMIC, MULTIGRID), 1),
        ]:
            with self.subTest(method=method, ranks=ranks):
                table = self.boundaries(SPRING_RIG, *step, *SPRUNG, *method, ranks=ranks)
                stress = np.interp(table["time"], expected["time"], expected["shear_stress"]) - 6e6
                np.testing.assert_allclose(table["traction_z_top"], stress, atol=300)
                np.testing.assert_allclose(table["traction_z_bottom"], -stress, atol=300)
                self.assertAlmostEqual(table["load_point_z_top"][-1] / 155e-6, 1, 8)
                self.assertIn("Energy: good", self.log)

    def test_a_platen_stays_flat_under_an_uneven_force(self):
        """A block with a Poisson ratio of 0 is then in uniform compression, whatever pushes the platen."""
        model = ("Material/Poisson ratio=0", "Boundary bottom/Velocity=0; 0", "Faults/Locked segments=1", "End time=50")
        model += ("Boundary top/Spring stiffness=none; 0", "Boundary top/Traction=0; -(1e3 + 20 * t) * (1 + x)")
        model += ("Mesh/Global refinements=1", "Postprocess/Probes/Probe corner/Position=1.5, 0.55")
        for method in [(), (TNNMG,), (QUASI_DYNAMIC,), (QUASI_DYNAMIC, MULTIGRID)]:
            with self.subTest(method=method):
                table = self.boundaries(BLOCKS, *model, *method)
                for row, load in ((0, 1e3), (-1, 2e3)):
                    for displacement in (table["displacement_y_top"], self.output().probe("corner")["displacement_y"]):
                        self.assertAlmostEqual(displacement[row] / (-load * 1.1 / 2e7), 1, 4)
                    self.assertAlmostEqual(table["traction_y_top"][row] / -load, 1, 8)
                    self.assertAlmostEqual(table["traction_y_bottom"][row] / load, 1, 4)

    def test_a_platen_at_a_fault_moves_alike_under_explicit_and_implicit_steps(self):
        model = ("Boundary bottom/Velocity=0; 0", "Boundary left 2/Velocity=0.02 * min(t / 0.1, 1); free")
        model += ("Boundary left 2/Spring stiffness=2e7; none", "Boundary top/Spring stiffness=none; 0")
        model += ("Boundary top/Traction=0; -1e4 - 1e3 * t", "Mesh/Polynomial degree=3", "End time=1")
        model += ("Material/Viscous time=5e-4", "Faults/Sliding=small", "Faults/Normal stress=coupled")
        implicit = self.boundaries(BLOCKS, *model, "Time integration/Model name=newmark", "Maximum time step=2e-3")
        self.assertGreater(self.output().statistics["mean_slip_1"][-1], 0.01)
        for ranks in (1, 2):
            explicit = self.boundaries(BLOCKS, *model, EXPLICIT, ranks=ranks)
            self.assertLess(np.abs(self.output().statistics["energy_residual"][-1]), 1e-3)
            for column in ("traction_x_left 2", "displacement_y_top", "traction_x_bottom"):
                values = np.interp(implicit["time"], explicit["time"], explicit[column])
                self.assertLess(np.std(values - implicit[column]), 0.02 * np.abs(values).max(), column)

    def test_static_bodies_follow_tractions_that_move_and_jump(self):
        model = ("Boundary bottom/Velocity=0; 0", "Mesh/Global refinements=1", "End time=100", "Faults/Sliding=small")
        model += (
            "Faults/Normal stress=coupled",
            "Faults/Dieterich/Reference velocity=1e-7",
            "Faults/Initial state=1e4",
        )
        model += ("Boundary top/Traction=2500 + 5 * t; -1e4 - 3e3 * exp(-(x + 1 - t / 50)^2) * if(t < 60, 1, 0.5)",)
        model += ("Time integration/Tolerance=1e-4", "Material/Density=1", "Faults/While settling=locked")
        expected = self.boundaries(BLOCKS, *model, "Material/Viscous time=1e-4")
        slip = self.output().statistics["mean_slip_1"][-1]
        self.assertGreater(slip, 1e-6)
        checkpoints = "Checkpointing/Steps between checkpoint=40"
        for ranks in (2, 1):
            table = self.boundaries(BLOCKS, *model, QUASI_DYNAMIC, checkpoints, ranks=ranks, output=f"on{ranks}")
            statistics = self.output(f"on{ranks}").statistics
            self.assertAlmostEqual(statistics["mean_slip_1"][-1] / slip, 1, delta=0.01)
            self.assertLess(np.abs(statistics["energy_residual"]).max(), 1e-5)
            for column in ("displacement_x_top", "displacement_y_top", "traction_x_bottom", "traction_y_bottom"):
                self.assertAlmostEqual(table[column][-1] / expected[column][-1], 1, delta=1e-3, msg=column)
        self.assert_resumes(BLOCKS, *model, QUASI_DYNAMIC, checkpoints, first="on1", files=["boundaries.csv"])

    def test_steps_and_holds_are_met_however_short(self):
        self.write("steps.csv", "0,1e-6\n300,1e-6\n300,0\n300.001,0\n300.001,1e-6\n700,1e-6\n700.0001,2e-6\n1e4,2e-6\n")
        velocity = 'table("steps.csv", t) + if(t > 5000 && t <= 5000.002, 1e-3, 0) + 1e-6 * (floor(t / 4000) == 2)'
        travel = 700e-6 - 1e-9 + 1.5e-10 + 2e-6 * 9299.9999 + 2e-6 + 2000e-6
        model = (f"Boundary top/Velocity={velocity}", "End time=1e4", "Postprocess/List of postprocessors=boundaries")
        for method in [(), (QUASI_DYNAMIC,), ("Time integration/Step control=fixed", "Maximum time step=20")]:
            with self.subTest(method=method):
                table = self.boundaries(SPRING_RIG, *model, *method)
                for time in (300, 300.001, 700, 700.0001, 5000, 5000.002, 8000):
                    self.assertLess(np.abs(table["time"] - time).min(), 1e-11)
                self.assertAlmostEqual(table["displacement_z_top"][-1], travel, delta=2e-10)

    def test_double_direct_shear_follows_its_table_and_sticks_behind_a_soft_spring(self):
        times, steady_friction = [99, 199, 1420], 0.6 - 0.005 * np.log([10, 1, 10])
        table = self.boundaries(DIRECT_SHEAR, "Faults/Sliding=small")
        friction = np.interp(times, table["time"], table["traction_x_left 2"]) / 4e7
        np.testing.assert_allclose(friction, steady_friction, atol=1e-5)

        table = self.boundaries(DIRECT_SHEAR, "Checkpointing/Steps between checkpoint=500", output="first")
        probe = self.output("first").probes["centre"]
        friction = np.interp(times, probe["time"], np.abs(probe["shear_stress"]) / probe["normal_stress"])
        np.testing.assert_allclose(friction, steady_friction, atol=1e-5)
        # The blocks dent each other, so the ram also works against slopes of the size of the strain.
        friction = np.interp(times, table["time"], table["traction_x_left 2"]) / 4e7
        np.testing.assert_allclose(friction, steady_friction, atol=10e6 / 50e9)
        self.assertEqual(len(self.output("first").events["onset"]), 0)
        self.assert_resumes(DIRECT_SHEAR, first="first", files=["boundaries.csv"])

        steady = ("Boundary left 2/Velocity=1e-5; free", "End time=250")
        swings = {}
        for stiffness in (5e10, 3.5e10):
            table = self.boundaries(DIRECT_SHEAR, *steady, f"Boundary left 2/Spring stiffness={stiffness}; none")
            swings[stiffness] = np.ptp(table["traction_x_left 2"][table["time"] > 220]) / 4e7
        self.assertLess(swings[5e10], 1e-4)
        self.assertGreater(swings[3.5e10], 0.02)

    def test_a_reload_that_nearly_runs_away_peaks_as_a_spring_and_slider_does(self):
        a, b, length, speed, stress, stiffness, state = 0.008, 0.012, 1e-5, 1e-5, 5e6, 1e10, 70

        def rates(logs):
            rate, ratio = np.exp(logs[0]), logs.sum() - np.log(length)
            of_state = -rate / length * ratio
            return np.array([(stiffness / stress * (speed - rate) - b * of_state) / a, of_state])

        logs = np.log([speed * (speed * state / length) ** (-b / a), state])
        while rates(logs)[0] > 0:
            step = 2e-3 / np.abs(rates(logs)).max()
            logs += step * rates(logs + step / 2 * rates(logs))

        law = {"Reference friction": 0.6, "Reference velocity": speed, "a": a, "b": b, "Characteristic slip": length}
        model = ("Faults/Friction law=ruina", *(f"Faults/Ruina/{key}={value}" for key, value in law.items()))
        model += (f"Faults/Normal stress={stress}", "Faults/Shear prestress=3e6", f"Faults/Initial state={state}")
        self.faultnet(SPRING_RIG, *SPRUNG, *model, f"Boundary top/Velocity={speed}", "End time=5")
        self.assertGreater(np.exp(logs[0]), 100 * speed)
        self.assertAlmostEqual(self.output().probe("centre")["slip_rate"].max() / np.exp(logs[0]), 1, delta=0.1)

    def test_the_history_follows_slow_slip_through_long_steps(self):
        self.faultnet(SPRING_RIG, "End time=1000", "Postprocess/List of postprocessors=fault history")
        self.assertLessEqual(np.diff(faultnet.load(self.folder / "out").history["1"]["time"]).max(), 30)

    def test_a_spring_keeps_its_load_through_a_switch(self):
        model = ("Boundary top/Spring stiffness=2e6", "Boundary top/Velocity=1e-5", "Boundary top/Traction=5 * t")
        model += ("Material/Shear modulus=1e7", "Faults/Normal stress=1e5", "Faults/Shear prestress=6e4")
        model += ("Faults/Dieterich/b=0.015", "Material/Viscous time=1e-2", "End time=300", "Mesh/Polynomial degree=2")
        self.boundaries(SPRING_RIG, *model, "Time integration/Tolerance=1e-4", output="implicit")
        table = self.boundaries(SPRING_RIG, *model, "Time integration/Model name=switching")
        self.assertIn("lose their inertia", self.log)
        self.assertLess(np.abs(self.output().statistics["energy_residual"]).max(), 1e-3)
        self.assertAlmostEqual(table["load_point_z_top"][-1] / 3e-3, 1, 6)
        np.testing.assert_allclose(self.output().events["onset"], self.output("implicit").events["onset"], rtol=0.02)

    def test_what_cannot_be_obeyed_is_refused_with_the_reason(self):
        for settings, reason in [
            (["Spring stiffness=1e9; 1e9"], "needs a load point"),
            (["Spring stiffness=0; none"], "would drive nothing"),
            (["Spring stiffness=-1; none"], "negative"),
            (["Spring stiffness=1e9 * t; none"], "does not change"),
            (["Spring stiffness=1e9"], "2 components"),
            (["Spring stiffness=free; none"], "Spring stiffness"),
            (["Velocity=1e-5 * y; free"], "one point"),
            (["Absorbing=true"], "reflects waves"),
        ]:
            with self.subTest(settings[0]):
                settings = ["Boundary left 2/" + setting for setting in settings]
                self.assertIn(reason, self.faultnet(DIRECT_SHEAR, *settings, status=2).stderr)
        self.faultnet(DIRECT_SHEAR, "End time=1")
        resumed = ("Resume computation=true", "Checkpointing/Allow changed model=true")
        refusal = self.faultnet(DIRECT_SHEAR, *resumed, "Boundary left 2/Spring stiffness=none; none", status=2)
        self.assertIn("Undo the changes, or start afresh.", refusal.stderr)


if __name__ == "__main__":
    unittest.main()
