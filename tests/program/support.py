"""Runs the built program in a temporary directory."""
import functools
import os
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from fork_server.client import ForkServer

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("FAULTNET_BUILD_DIR", ROOT / "build"))
PROGRAM = BUILD / "faultnet"
SLIDER = ROOT / "prm" / "spring-slider.prm"
RIG = ROOT / "plugins" / "examples" / "shear-rig.prm"
TIMEOUT = 400
COARSE_EVENT = ("Mesh/Cell size at faults=0.2", "End time=20.5")
ALGEBRAIC_MULTIGRIDS = ("ml",) if os.environ.get("FAULTNET_WITH_MUELU") == "0" else ("ml", "muelu")

sys.path.insert(0, str(ROOT / "contrib" / "python"))
os.environ.update(OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")
# A rank that waits leaves its core to the others.
os.environ.update(OMPI_MCA_mpi_yield_when_idle="1")


def launcher(ranks):
    """Beside a busy test, a rank would lose a whole time slice whenever it waits. So all share this test's core."""
    core = Path("/proc/self/stat").read_text().rpartition(")")[2].split()[36]
    return ["taskset", "-c", core, "mpirun", "--oversubscribe", "--bind-to", "none", "-n", str(ranks)]


def command(input_file, *settings, output="out", ranks=1, program=PROGRAM):
    """A setting that starts with a dash is passed on as it is."""
    words = launcher(ranks) if ranks > 1 else []
    words += [str(program), str(input_file)]
    for setting in [f"Output directory={output}", *settings]:
        words += [setting] if setting.startswith("-") else ["--set", setting]
    return words


@functools.cache
def fork_server():
    return ForkServer(BUILD / "tests" / "fork_server")


class ProgramTest(unittest.TestCase):
    def setUp(self):
        directory = tempfile.TemporaryDirectory()
        self.addCleanup(directory.cleanup)
        self.folder = Path(directory.name)
        os.environ["XDG_CACHE_HOME"] = str(self.folder / "cache")

    def execute(self, words, status=0, **options):
        words = [str(word) for word in words]
        if words[0] == str(PROGRAM) and not options:
            result = fork_server().run(words, self.folder, TIMEOUT)
        else:
            result = subprocess.run(
                words, cwd=self.folder, capture_output=True, text=True, errors="replace", timeout=TIMEOUT, **options
            )
        self.assertEqual(result.returncode, status, result.stdout[-3000:] + result.stderr[-3000:])
        return result

    def faultnet(self, input_file, *settings, status=0, **options):
        return self.execute(command(input_file, *settings, **options), status)

    def output(self, name="out"):
        from faultnet_report.output import Run

        return Run(self.folder / name)

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def assert_same_files(self, first, second, names=("statistics.csv", "events.csv")):
        for name in names:
            self.assertTrue(
                (self.folder / first / name).read_bytes() == (self.folder / second / name).read_bytes(),
                f"{name} differs between {first} and {second}",
            )

    def resume_earlier(self, input_file, *settings, first, **options):
        """Copies the output `first` to `out`, and goes on there from its checkpoint before the last."""
        shutil.rmtree(self.folder / "out", ignore_errors=True)
        shutil.copytree(self.folder / first, self.folder / "out")
        shutil.rmtree(max((self.folder / "out").glob("restart/step-*"), key=lambda folder: int(folder.name[5:])))
        log = self.faultnet(input_file, *settings, "Resume computation=true", **options).stdout
        self.assertNotIn("nothing to do", log)
        return log

    def assert_resumes(self, input_file, *settings, first, files):
        self.resume_earlier(input_file, *settings, first=first)
        self.assert_same_files(first, "out", files)
