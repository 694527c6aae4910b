"""Checkpoints under kills, signals, damage and a full disk."""
import random
import resource
import shutil
import signal
import subprocess
import time
import unittest
from xml.etree import ElementTree

import numpy as np

from support import ALGEBRAIC_MULTIGRIDS, COARSE_EVENT, RIG, ROOT, SLIDER, ProgramTest, command
from faultnet_report.output import read_histories, read_piece

RESUME = "Resume computation=auto"
LONG = ("Mesh/Cell size at faults=0.13", "End time=1e5", "Maximum time step=0.01")


class Resume(ProgramTest):
    def start(self, *settings):
        process = subprocess.Popen(
            command(SLIDER, *settings), cwd=self.folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        return process

    def checkpoints(self):
        return sorted(int(path.name[5:]) for path in self.folder.glob("out/restart/step-*"))

    def wait_for(self, condition, process):
        deadline = time.monotonic() + 120
        while not condition():
            self.assertIsNone(process.poll())
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.0002)

    def assert_readable(self):
        for history in read_histories(self.folder / "out").values():
            self.assertEqual(len(history.time), len(history.slip))
        for entry in ElementTree.parse(self.folder / "out" / "solution.pvd").iter("DataSet"):
            self.assertIn("points", read_piece(self.folder / "out" / entry.attrib["file"]))

    def test_twenty_kills_leave_no_trace(self):
        settings = ("Mesh/Cell size at faults=0.13", "End time=36", "Postprocess/Probes/Probe p/Position=1, 0")
        self.faultnet(SLIDER, *settings, output="unbroken")
        rates = self.output("unbroken").statistics["mean_slip_rate_1"][:-1200]
        generator = random.Random(7)
        steps = sorted(
            generator.sample(list(np.flatnonzero(rates > 1e-3)), 8) + generator.sample(range(len(rates)), 12)
        )
        n_while_writing = 0
        for i, step in enumerate(steps):
            process = self.start(*settings, RESUME, "Checkpointing/Steps between checkpoint=23")
            reached = max([step, *(last + 1 for last in self.checkpoints())])
            self.wait_for(lambda: max(self.checkpoints(), default=-1) >= reached, process)
            if i % 2 == 0:
                self.wait_for((self.folder / "out" / "restart" / "partial").exists, process)
            else:
                time.sleep(generator.uniform(0, 0.01))
            process.kill()
            self.assertEqual(process.wait(), -signal.SIGKILL)
            n_while_writing += (self.folder / "out" / "restart" / "partial").exists()
            self.assert_readable()
        self.assertGreater(n_while_writing, 0)
        self.faultnet(SLIDER, *settings, RESUME)
        self.assert_same_files("unbroken", "out", ("statistics.csv", "events.csv", "probes/p.csv", "solution.pvd"))
        first, second = (read_histories(self.folder / name)["1"] for name in ("unbroken", "out"))
        np.testing.assert_array_equal(first.slip_rate, second.slip_rate)

    def test_each_method_falls_back_from_a_damaged_checkpoint_and_repeats_itself(self):
        for i, method in enumerate(
            [
                ("Solver/Model name=condensed",),
                ("Solver/Model name=tnnmg",),
                *(
                    ("Solver/Model name=tnnmg", f"Solver/Tnnmg/Linear correction={name}")
                    for name in ALGEBRAIC_MULTIGRIDS
                ),
                ("Time integration/Model name=quasi-dynamic", "Checkpointing/Steps between checkpoint=50"),
                ("Time integration/Model name=generalized alpha", "Faults/Normal stress=coupled"),
                ("Time integration/Step control=step doubling", "Time integration/Tolerance=1e-2"),
            ]
        ):
            with self.subTest(method):
                settings = (*COARSE_EVENT, "Checkpointing/Steps between checkpoint=150", *method)
                self.faultnet(SLIDER, *settings)
                shutil.copytree(self.folder / "out", self.folder / str(i))
                older, newest = self.checkpoints()
                part = self.folder / "out" / "restart" / f"step-{newest}" / ("shared", "rank-0")[i % 2]
                content = bytearray(part.read_bytes())
                content[len(content) // 2] ^= 1
                part.write_bytes(content)
                screen = self.faultnet(SLIDER, *settings, RESUME).stdout
                self.assertIn("damaged", screen)
                self.assertIn(f"Resuming from step {older} ", screen)
                self.assert_same_files(str(i), "out")

    def test_signals_timer_and_lock(self):
        process = self.start(*LONG)
        self.wait_for((self.folder / "out" / "solution.pvd").exists, process)
        self.assertIn("Another run", self.faultnet(RIG, status=2).stderr)
        self.execute([ROOT / "contrib" / "plot", "out"])
        process.send_signal(signal.SIGUSR1)
        self.wait_for(self.checkpoints, process)
        for number in (signal.SIGTERM, signal.SIGINT):
            process.send_signal(number)
            self.assertEqual(process.wait(), 1)
            last = self.checkpoints()[-1]
            self.assertEqual(self.output().statistics["step"][-1], last)
            process = self.start(*LONG, RESUME, "Checkpointing/Time between checkpoint=0.1")
            self.wait_for(lambda: self.checkpoints()[-1] > last, process)

    def test_a_finished_run_is_extended_but_not_changed(self):
        self.faultnet(RIG, "End time=2")
        before = self.output().text("statistics.csv")
        for setting, words in [
            ("Faults/Dieterich/a=0.008", "faults/dieterich/a: 0.01 in the checkpoint, 0.008 now"),
            ("Mesh/Global refinements=2", "different mesh"),
            ("Time integration/Model name=backward euler", "automatic in the checkpoint"),
        ]:
            self.assertIn(words, self.faultnet(RIG, RESUME, setting, status=2).stderr)
        self.assertEqual(self.output().text("statistics.csv"), before)
        self.faultnet(RIG, RESUME, "Faults/Dieterich/a=1e-2", "Solver/Model name=tnnmg")
        self.assertTrue(self.output().text("statistics.csv").startswith(before))
        self.assertAlmostEqual(
            self.output().probe("centre")["shear_stress"][-1] / 1e7, 0.6 + 0.005 * np.log(10), places=5
        )
        self.faultnet(RIG, RESUME, "End time=80", "Faults/Dieterich/a=0.008", "Checkpointing/Allow changed model=true")
        self.assertAlmostEqual(
            self.output().probe("centre")["shear_stress"][-1] / 1e7, 0.6 + 0.003 * np.log(10), places=5
        )

    def test_a_quasi_dynamic_run_takes_new_loads_but_no_new_boundaries(self):
        static = (RESUME, "Time integration/Model name=quasi-dynamic", "Material/Viscous time=0")
        static += ("Checkpointing/Allow changed model=true", "Postprocess/Probes/Probe top/Position=0, 0.5")
        self.faultnet(RIG, *static, "End time=20")
        self.assertIn("other boundaries", self.faultnet(RIG, *static, "Boundary left/Velocity=0", status=2).stderr)
        self.faultnet(RIG, *static, "Boundary top/Velocity=0")
        self.assertAlmostEqual(self.output().probe("top")["displacement_z"][-1], 2e-4, places=12)

    def test_a_full_disk_leaves_the_last_checkpoint_whole(self):
        settings = (*COARSE_EVENT, "Checkpointing/Steps between checkpoint=20")
        self.faultnet(SLIDER, *settings, output="unbroken")
        # A limit on file sizes makes the same writes fail, and needs no privileges.
        # The history asks for about 310 kB of room to grow. Both limits are reached during the run.
        history = (self.folder / "unbroken" / "fault_history.h5").stat().st_size + 280_000
        checkpoint = max(path.stat().st_size for path in self.folder.glob("unbroken/restart/*/*")) * 3 // 4
        for name, size in (("fault_history.h5", history), ("restart/partial", checkpoint)):
            with self.subTest(name):
                chosen = (
                    [*settings, "Postprocess/List of postprocessors=statistics, events"]
                    if "restart" in name
                    else settings
                )
                result = self.execute(
                    command(SLIDER, *chosen),
                    1,
                    preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)),
                )
                self.assertIn("Cannot write out/" + name, result.stderr)
                screen = self.faultnet(SLIDER, *chosen, RESUME).stdout
                self.assertIn("Resuming", screen)
                self.assertNotIn("damaged", screen)
                self.assert_same_files("unbroken", "out")


if __name__ == "__main__":
    unittest.main()
