"""The history and the list of pictures: what they cost, who reads them meanwhile, and what is lost."""
import os
import re
import shutil
import subprocess
import time
import unittest
from pathlib import Path
from xml.etree import ElementTree

import h5py
import numpy as np

from support import RIG, ProgramTest, command
from faultnet_report.output import read_histories

RESUME = "Resume computation=auto"
STEADY = (
    "Time integration/Model name=backward euler",
    "Time integration/Step control=fixed",
    "Time integration/Tolerance=",
    "Maximum time step=0.125",
    "Postprocess/Fault history/Steps between samples=1",
)
HISTORY = (*STEADY, "Postprocess/List of postprocessors=statistics, fault history")
PICTURES = (*STEADY[:-1], "Postprocess/List of postprocessors=visualization")
INTERVAL = "Postprocess/Visualization/Time between outputs="


def bytes_written():
    """By this process and by its children that have ended."""
    return int(dict(line.split(": ") for line in Path("/proc/self/io").read_text().splitlines())["wchar"])


class GrowingFiles(ProgramTest):
    def picture_times(self):
        entries = ElementTree.parse(self.folder / "out" / "solution.pvd").iter("DataSet")
        return [float(entry.attrib["timestep"]) for entry in entries if entry.attrib["part"] == "0"]

    def assert_whole_history(self, first, last, name="out"):
        """Each step is there once, with the slip that the statistics give."""
        history, statistics = read_histories(self.folder / name)["1"], self.output(name).statistics
        self.assertEqual(list(history.time), list(np.arange(first, last + 0.1, 0.125)))
        np.testing.assert_allclose(history.slip[:, 0], statistics["mean_slip_1"][int(8 * first) :], rtol=1e-5)

    def test_bytes_written_grow_in_step_with_the_run(self):
        for settings in (HISTORY, (*PICTURES, INTERVAL + "0")):
            with self.subTest(settings[-1]):
                costs = []
                for end in (10, 40):
                    before = bytes_written()
                    self.faultnet(RIG, *settings, f"End time={end}", "Checkpointing/Steps between checkpoint=2")
                    costs.append(bytes_written() - before)
                self.assertLess(costs[1], 4.1 * costs[0])
                self.assertEqual(list(self.folder.glob("out/*.spare")), [])
        self.assertEqual(self.picture_times(), list(np.arange(321) / 8))
        self.assert_whole_history(0, 40, "out/earlier-2")

    def test_a_long_history_is_written_about_twice(self):
        wide = ("Geometry/Layered blocks/Length=500", "Geometry/Layered blocks/Coarse cells=500")
        before = bytes_written()
        self.faultnet(RIG, *HISTORY, *wide, "End time=150")
        self.assertLess(bytes_written() - before, 2.2 * (self.folder / "out" / "fault_history.h5").stat().st_size)
        self.assert_whole_history(0, 150)

    def test_what_a_reader_has_open_does_not_change(self):
        words = command(RIG, *HISTORY, "End time=1e6", "Checkpointing/Steps between checkpoint=1")
        process = subprocess.Popen(words, cwd=self.folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        path = self.folder / "out" / "fault_history.h5"

        def wait_for_samples(n):
            deadline = time.monotonic() + 120
            while True:
                self.assertIsNone(process.poll())
                self.assertLess(time.monotonic(), deadline)
                if path.exists():
                    with h5py.File(path, locking=False) as file:
                        self.assertEqual(len(file["time"][:]), len(file["faults/1/state"][:]))
                        if len(file["time"]) >= n:
                            return len(file["time"])

        n_samples = wait_for_samples(10)
        with open(path, "rb") as reader:
            content = reader.read()
            n_samples = wait_for_samples(wait_for_samples(n_samples) + 10)
            reader.seek(0)
            self.assertTrue(reader.read() == content)
        os.link(path, self.folder / "backup")
        content = (self.folder / "backup").read_bytes()
        wait_for_samples(wait_for_samples(n_samples) + 10)
        self.assertTrue((self.folder / "backup").read_bytes() == content)
        process.terminate()
        process.wait()
        self.assert_whole_history(0, self.output().statistics["time"][-1])

    @unittest.skipUnless(shutil.which("strace"), "needs strace")
    def test_new_names_reach_the_disk_before_the_checkpoint(self):
        trace = ["strace", "-o", "calls", "-y", "-e", "trace=fsync,/^rename"]
        out = self.folder.resolve() / "out"
        settings = (*STEADY, "End time=1", "Checkpointing/Steps between checkpoint=2")
        self.execute(trace + command(RIG, *settings, output=out))
        unsynchronized, n_checkpoints = set(), 0
        for call in (self.folder / "calls").read_text().splitlines():
            if call.startswith("fsync"):
                unsynchronized.discard(Path(re.search("<(.*)>", call)[1]))
            elif call.startswith("rename"):
                target = Path(re.findall('"([^"]*)"', call)[-1])
                if target.parent.name == "restart":
                    self.assertEqual(unsynchronized, set())
                    n_checkpoints += 1
                unsynchronized.add(target.parent)
        self.assertEqual(n_checkpoints, 4)

    def test_a_history_that_has_lost_samples_is_told(self):
        path = self.folder / "out" / "fault_history.h5"
        self.faultnet(RIG, *HISTORY, "End time=1")
        older = path.read_bytes()
        self.faultnet(RIG, *HISTORY, "End time=2", RESUME)
        self.assert_whole_history(0, 2)
        for content in (older, path.read_bytes()[:5000], b""):
            path.write_bytes(content)
            self.assertIn(path.name, self.faultnet(RIG, *HISTORY, "End time=3", RESUME, status=2).stderr)
            self.assertTrue(path.read_bytes() == content)
        path.unlink()
        self.assertIn(path.name + " is gone", self.faultnet(RIG, *HISTORY, "End time=3", RESUME).stdout)
        self.assert_whole_history(2.125, 3)

    def test_pictures_follow_a_new_interval_and_lost_ones_are_told(self):
        for end, interval in ((1, 100), (2, 0.25), (7, 3)):
            screen = self.faultnet(RIG, *PICTURES, f"End time={end}", f"{INTERVAL}{interval}", RESUME).stdout
            self.assertNotIn("solution.pvd", screen)
        self.assertEqual(self.picture_times(), [0, 1, 1.25, 1.5, 1.75, 2, 3, 6, 7])

        (self.folder / "out" / "solution" / "00001-faults.vtu").unlink()
        path = self.folder / "out" / "solution.pvd"
        path.write_text(path.read_text().split('timestep="1.5"')[0])
        screen = self.faultnet(RIG, *PICTURES, "End time=8", INTERVAL + "3", RESUME).stdout
        self.assertIn("lists fewer pictures", screen)
        self.assertIn("00001-faults.vtu", screen)
        self.assertEqual(self.picture_times(), [0, 1, 1.25, 8])


if __name__ == "__main__":
    unittest.main()
