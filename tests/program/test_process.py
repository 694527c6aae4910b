"""The program among other processes: signals, limits, and errors on one rank."""
import os
import re
import resource
import signal
import subprocess
import time
import unittest
from pathlib import Path

from support import BUILD, RIG, ROOT, SLIDER, ProgramTest, command

ENDLESS = ("End time=1e6", "Maximum time step=1e-3", "Postprocess/List of postprocessors=statistics")


def limit(kind, value):
    return {"preexec_fn": lambda: resource.setrlimit(kind, (value, value))}


class Process(ProgramTest):
    def start(self, words):
        process = subprocess.Popen(words, cwd=self.folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        self.addCleanup(process.wait, 60)
        self.addCleanup(process.terminate)
        return process

    def wait_for(self, condition, process):
        deadline = time.monotonic() + 120
        while not condition():
            self.assertIsNone(process.poll())
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.002)

    def wait_for_steps(self, process):
        statistics = self.folder / "out" / "statistics.csv"
        self.wait_for(lambda: statistics.exists() and statistics.read_text().count("\n") > 2, process)

    def checkpoints(self):
        return sorted(int(path.name[5:]) for path in self.folder.glob("out/restart/step-*"))

    def test_signals_in_the_set_up(self):
        # The program waits for its input to come through a pipe.
        os.mkfifo(self.folder / "pipe")
        process = self.start(command("pipe"))
        with open(self.folder / "pipe", "w"):
            process.terminate()
            self.assertEqual(process.wait(60), 1)
        self.assertFalse((self.folder / "out").exists())

        process = self.start(command("pipe"))
        with open(self.folder / "pipe", "w") as pipe:
            process.send_signal(signal.SIGUSR1)
            pipe.write(f"include {RIG}\n")
        self.assertEqual(process.wait(60), 0)
        self.assertEqual(self.output().statistics["time"][-1], 40)
        self.assertEqual(len(self.checkpoints()), 2)

    def test_a_hail_of_signals_leaves_a_checkpoint_although_metis_is_called(self):
        solid = ("Dimension=3", "Mesh/Global refinements=2", "Solver/Model name=condensed")
        loads = ("Boundary bottom/Velocity=0; 0; 0", "Boundary top/Velocity=1e-2; 0; 0")
        process = self.start(command(ROOT / "tests" / "data" / "blocks.prm", *ENDLESS, *solid, *loads))
        self.wait_for_steps(process)
        while process.poll() is None:
            process.terminate()
            time.sleep(0.0005)
        self.assertEqual(process.returncode, 1)
        self.assertEqual(self.checkpoints(), [self.output().statistics["step"][-1]])

    def test_an_idle_rank_outlives_signals(self):
        process = self.start(command(RIG, *ENDLESS, "Solver/Model name=condensed", ranks=2))
        self.wait_for_steps(process)
        process.send_signal(signal.SIGUSR1)
        self.wait_for(self.checkpoints, process)
        # Slurm signals the ranks themselves.
        ranks = subprocess.check_output(["ps", "-o", "pid=", "--ppid", str(process.pid)]).split()
        self.assertEqual(len(ranks), 2)
        for rank in reversed(ranks):
            os.kill(int(rank), signal.SIGTERM)
        self.assertEqual(process.wait(60), 1)
        self.assertIn("A signal stopped the run", self.output().text("log.txt"))
        self.assertIn("Completion: DOUBTFUL", self.output().text("log.txt"))
        self.assertEqual(len(self.checkpoints()), 2)

    def test_an_error_on_one_rank_ends_the_job_and_is_told_once(self):
        self.execute(["cmake", "-S", Path(__file__).parent / "plugin", "-B", "plugin", f"-Dfaultnet_DIR={BUILD}"])
        self.execute(["cmake", "--build", "plugin", "--target", "failing"])
        common = ("Additional shared libraries=plugin/libfailing.so", "Solver/Model name=tnnmg", "End time=1")
        common += ("Postprocess/List of postprocessors=failing", "Faults/State discretization=failing")
        for status, place in [(2, "constructor"), (1, "before gathering"), (1, "step"), (1, "finish")]:
            with self.subTest(place):
                settings = (*common, "Postprocess/Failing/Place=" + place)
                message = self.faultnet(RIG, *settings, ranks=2, status=status).stderr
                self.assertEqual((message.count("Error:"), message.count("The plugin gives up.")), (1, 1))

    def test_a_limit_on_the_address_space_is_told(self):
        settings = ("Time integration/Model name=quasi-dynamic", "Material/Viscous time=0", "Mesh/Global refinements=4")
        process = self.start(command(RIG, *settings, *ENDLESS))
        self.wait_for_steps(process)
        size = int(re.search(r"VmSize:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())[1]) << 10
        process.kill()
        process.wait()
        statuses = set()
        for megabytes in (-220, -140, -60, -20, 80):
            result = subprocess.run(
                command(RIG, *settings, "End time=1e-3"),
                cwd=self.folder,
                capture_output=True,
                text=True,
                timeout=60,
                **limit(resource.RLIMIT_AS, size + (megabytes << 20)),
            )
            self.assertTrue(result.returncode == 0 or "memory" in result.stderr, result.stderr)
            statuses.add(result.returncode)
        self.assertEqual(statuses, {0, 1})

    def test_more_probes_than_files_may_be_open(self):
        probes = [f"Postprocess/Probes/Probe s{i}/Position={i / 250 - 0.4}, 0" for i in range(200)]
        for end in (1, 2):
            words = command(RIG, *probes, f"End time={end}", "Resume computation=auto")
            self.execute(words, **limit(resource.RLIMIT_NOFILE, 100))
        for i in range(200):
            self.assertEqual(list(self.output().probe(f"s{i}")["time"]), list(self.output().statistics["time"]))

    def test_serial_runs_share_no_temporary_folder(self):
        temporary = self.folder / "temporary"
        temporary.mkdir()
        os.utime(temporary, (0, 0))
        self.execute(command(RIG, "End time=0"), env={**os.environ, "TMPDIR": str(temporary)})
        self.assertEqual(temporary.stat().st_mtime, 0)

    def test_a_tilde_is_the_home_directory(self):
        home = {"env": {**os.environ, "HOME": str(self.folder / "home")}}
        self.execute(command(RIG, "End time=1", output="~/results"), **home)
        self.assertEqual(os.listdir(self.folder), ["home"])
        told = self.execute(command(SLIDER, "--output-directory", output="~/results"), **home).stdout
        self.assertEqual(told, f"{self.folder}/home/results\n")
        # This is where release 0.1.0 put it.
        (self.folder / "home").rename(self.folder / "~")
        self.execute(command(RIG, "End time=2", "Resume computation=true", output="~/results"), **home)
        self.assertEqual(self.output("~/results").statistics["time"][-1], 2)


if __name__ == "__main__":
    unittest.main()
