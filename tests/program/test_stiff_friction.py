"""Quasi-dynamic models whose friction has no direct effect, so that only radiation resists the slip rate."""
import random
import shutil
import unittest

import numpy as np

from spring_rig import DAMPING, NORMAL_STRESS, SPRING_RIG, STIFFNESS, SpringRigTest, slip_weakening
from support import ROOT

COULOMB = slip_weakening(0.6, 0.6)


class StiffFriction(SpringRigTest):
    def test_the_slip_rate_relaxes_to_the_drive_however_long_the_run(self):
        for end in (0.01, 2, 1e8):
            with self.subTest(end):
                probe = self.rig(*COULOMB, f"End time={end}").probe("centre")
                exact = 1e-6 * (1 - np.exp(-STIFFNESS / DAMPING * probe["time"]))
                np.testing.assert_allclose(probe["slip_rate"][1:], exact[1:], rtol=0.02)
                self.assertLess(len(exact), 200)

    def test_a_stiff_block_on_a_soft_spring_takes_steps_that_suit_the_spring(self):
        soft = ("Mesh/Global refinements=3", "Material/Shear modulus=if(y > 0.25, 1e5, 1e10)", "End time=100")
        probe = self.rig(*COULOMB, *soft, "Faults/Normal stress=1e3", "Faults/Shear prestress=600").probe("centre")
        time = DAMPING * (0.25 / 1e5 + 0.75 / 1e10)
        np.testing.assert_allclose(probe["slip"][-1], 1e-6 * (100 + time * np.expm1(-100 / time)), rtol=1e-3)
        self.assertLess(len(probe["time"]), 300)

    def test_a_fault_in_tension_is_as_easy_to_solve_as_one_without_normal_stress(self):
        model = ("Time integration/Model name=quasi-dynamic", "Mesh/Global refinements=3", "End time=3e4")
        model += ("Boundary bottom/Velocity=0; 0", "Boundary top/Velocity=1e-8 * sin(x + t / 1e4); 1e-9")
        model += ("Body 1/Shear modulus=1e8", "Faults/Normal prestress=-1e4")
        counts = []
        for stress in "coupled", "0":
            self.faultnet(ROOT / "tests" / "data" / "blocks.prm", *model, f"Faults/Normal stress={stress}")
            counts.append(self.output().statistics["solver_iterations"].sum())
        np.testing.assert_allclose(*counts, rtol=0.05)

    def test_an_age_that_starts_near_zero_grows_with_time(self):
        probe = self.rig("End time=1e-6", "Maximum time step=1", "Faults/Initial state=1e-16").probe("centre")
        np.testing.assert_allclose(probe["state"][-1], 1e-6, rtol=1e-3)

    def test_random_rigs_follow_a_changing_drive(self):
        generator = random.Random(3)
        for _ in range(4):
            speed, period = 10 ** generator.uniform(-11, -5), 10 ** generator.uniform(2, 7)
            stress = generator.choice([0, 1e3, 1e7])
            with self.subTest((speed, period, stress)):
                probe = self.rig(
                    *COULOMB,
                    f"End time={6 * period}",
                    f"Boundary top/Velocity={speed} * (2 + sin(t / {period}))",
                    f"Faults/Normal stress={stress}",
                    f"Faults/Shear prestress={0.6 * stress}",
                    f"Mesh/Global refinements={generator.randrange(3)}",
                ).probe("centre")
                phase = probe["time"] / period
                late = probe["time"] > 1
                np.testing.assert_allclose(probe["slip_rate"][late], speed * (2 + np.sin(phase[late])), rtol=0.02)
                np.testing.assert_allclose(probe["slip"][-1], speed * period * (13 - np.cos(6)), rtol=1e-3)

    def test_pore_pressure_takes_all_strength(self):
        run = self.rig("End time=1e5", "Faults/Pore pressure=1e7 * min(t / 5e4, 1)")
        probe = run.probe("centre")
        self.assertLess(len(probe["time"]), 500)
        np.testing.assert_allclose(probe["slip"][-1], 0.1 + 6e6 / STIFFNESS, rtol=1e-6)
        for first, last, rate in [(1e3, 4.9e4, 1e-6 + 6e6 / 5e4 / STIFFNESS), (5.1e4, 1e5, 1e-6)]:
            rates = probe["slip_rate"][(probe["time"] > first) & (probe["time"] <= last)]
            np.testing.assert_allclose([rates.min(), rates.max()], rate, rtol=1e-3)
        np.testing.assert_allclose(probe["state"][-1], 10, rtol=1e-3)
        self.assertLess(abs(run.statistics["energy_residual"][-1]), 1e-5)

    def test_a_fault_in_tension_slips_with_the_drive(self):
        statistics = self.rig(
            "Deformation=plane strain",
            "End time=1e4",
            "Mesh/Global refinements=2",
            "Boundary bottom/Velocity=0; 0",
            "Boundary top/Velocity=1e-6; 1e-8",
            "Faults/Normal stress=coupled",
            "Faults/Normal prestress=1e6",
            "Faults/Shear prestress=0",
        ).statistics
        self.assertLess(statistics["step"][-1], 3000)
        np.testing.assert_allclose(statistics["mean_slip_1"][-1], 1e-2, rtol=1e-3)
        np.testing.assert_allclose(statistics["mean_slip_rate_1"][-1], 1e-6, rtol=1e-3)

    def test_slow_slip_weakening_is_stable_only_under_a_stiff_spring(self):
        # Slip starts at 100 s. Friction then falls half as fast as the spring unloads, or five times as fast.
        stable = self.rig(*slip_weakening(0.7, 0.6, 2e-4), "End time=1e3")
        probe = stable.probe("centre")
        for first, last, rate in [(1, 99.9, 0), (100.1, 199.9, 2e-6), (200.1, 1e3, 1e-6)]:
            rates = probe["slip_rate"][(probe["time"] > first) & (probe["time"] <= last)]
            np.testing.assert_allclose([rates.min(), rates.max()], rate, atol=2e-9)
        self.assertEqual(len(stable.events["onset"]), 0)

        events = self.rig(*slip_weakening(0.7, 0.6, 2e-5), "End time=1e3").events
        np.testing.assert_allclose(events["onset"], [100], atol=0.01)
        np.testing.assert_allclose(events["peak_slip_rate"], (1e6 - STIFFNESS * 2e-5) / DAMPING, rtol=0.1)
        np.testing.assert_allclose(events["mean_slip"], 1e6 / STIFFNESS, rtol=0.01)

    def test_a_creeping_front_crosses_many_nodes(self):
        run = self.rig(
            *slip_weakening("0.61 + 0.5 * x^2", "0.61 + 0.5 * x^2"),
            "Mesh/Cell size at faults=0.015",
            "Mesh/Grading=30",
            "End time=1e3",
        )
        # In the end all of the fault slides, and the spring bears its mean strength.
        excess = (0.01 + 0.5 / 12) * NORMAL_STRESS
        np.testing.assert_allclose(run.statistics["mean_slip_1"][-1], 1e-3 - excess / STIFFNESS, rtol=1e-4)
        self.assertLess(run.statistics["step"][-1], 3000)
        self.assertLess(run.statistics["max_slip_rate_1"].max(), 1.02e-6)

    def test_long_steps_do_not_hide_an_instability(self):
        # The spring is softer than the critical 1.2e10 Pa/m, so a disturbance grows by e in 100 s.
        # It starts at 1e-8 of the direct effect, far below what the error of a step can show.
        events = self.rig(
            "Faults/Dieterich/b=0.022",
            "Faults/Shear prestress=6.000000001e6",
            "Mesh/Global refinements=2",
            "End time=1e4",
        ).events
        self.assertGreater(len(events["onset"]), 10)
        self.assertLess(events["onset"][0], 100 * np.log(1e8))

    def test_a_stiff_spring_keeps_weakening_without_direct_effect_steady(self):
        probe = self.rig("Faults/Dieterich/a=1e-7", "Boundary top/Velocity=2e-6", "End time=1e3").probe("centre")
        self.assertLess(len(probe["time"]), 1000)
        np.testing.assert_allclose(probe["slip"][-1], 2e-3 + 0.005 * np.log(2) * NORMAL_STRESS / STIFFNESS, rtol=1e-5)

    def test_a_resumed_run_repeats_itself(self):
        settings = (*slip_weakening(0.7, 0.6, 2e-5), "End time=1e3")
        n_steps = int(self.rig(*settings, output="unbroken").statistics["step"][-1])
        for step in range(n_steps // 2 + 1, n_steps, n_steps // 9):
            with self.subTest(step):
                self.rig(*settings, f"Checkpointing/Steps between checkpoint={step}")
                shutil.rmtree(self.folder / "out" / "restart" / f"step-{n_steps}")
                self.assertIn(f"from step {step} ", self.rig(*settings, "Resume computation=true").text("log.txt"))
                self.assert_same_files("unbroken", "out")

    def test_a_run_that_would_never_end_stops_with_the_cause(self):
        message = self.faultnet(
            SPRING_RIG,
            *COULOMB,
            "Time integration/Model name=quasi-dynamic",
            "Boundary top/Velocity=1e-6 * (1 + 0.5 * sin(300 * t))",
            "End time=1e7",
            "Postprocess/List of postprocessors=none",
            status=1,
        ).stderr
        self.assertRegex(message, r"(?s)stalled at t = .* fault 1 at .*direct effect")


if __name__ == "__main__":
    unittest.main()
