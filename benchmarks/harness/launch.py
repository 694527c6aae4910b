"""Starts faultnet, or a peer, and measures it."""
import argparse
import os
import re
import shutil
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Sequence

from faultnet import Run

ROOT = Path(__file__).resolve().parents[2]


class RunFailed(Exception):
    pass


@dataclass
class Measurement:
    seconds: float
    megabytes: float
    status: int
    screen: str

    def number(self, pattern: str) -> float:
        found = re.search(pattern, self.screen)
        if found is None:
            raise RunFailed(f"The output has no '{pattern}':\n{self.screen}")
        return float(found.group(1))

    @property
    def loop_seconds(self) -> float:
        return self.number(r"in (\S+) s of time loop")

    @property
    def steps(self) -> float:
        return self.number(r"Done: (\d+) steps")

    @property
    def unknowns(self) -> float:
        return self.number(r"(\d+) unknowns\.")

    @property
    def profile(self) -> str:
        return "".join(re.findall(r"Time spent: (.*)\.", self.screen))


def measure(command: Sequence[str], **variables: str) -> Measurement:
    """The memory is the peak of the largest process."""
    environment = dict(os.environ, OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1", OMP_NUM_THREADS="1")
    with tempfile.TemporaryFile("w+", errors="replace") as screen:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=screen, stderr=subprocess.STDOUT, env=environment | variables)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        screen.seek(0)
        return Measurement(seconds, usage.ru_maxrss * 1024 / 1e6, process.returncode, screen.read())


@dataclass
class Launcher:
    program: Path
    output: Path

    @staticmethod
    def add_arguments(parser: argparse.ArgumentParser) -> None:
        parser.add_argument("--program", type=Path, help="a faultnet to use; by default this checkout's is built")
        parser.add_argument("--output", type=Path, default=Path("output/benchmarks"), help="where the runs go")

    @staticmethod
    def from_arguments(arguments: argparse.Namespace) -> "Launcher":
        if arguments.program is None:
            subprocess.run([ROOT / "contrib" / "build", "faultnet_program"], check=True)
        return Launcher((arguments.program or ROOT / "faultnet").absolute(), arguments.output)

    @property
    def cache(self) -> Path:
        """In place of the user's, for the stored operators."""
        return self.output.absolute() / "cache"

    def launch(
        self, name: str, input_file: Path, settings: Sequence[str] = (), threads: int = 1, ranks: int = 1
    ) -> Measurement:
        directory = self.output / name
        if (directory / ".outputs").exists():
            shutil.rmtree(directory)
        command = ["mpirun", "--oversubscribe", "-n", str(ranks)] if ranks > 1 else []
        command += [str(self.program), str(input_file), "-j", str(threads)]
        for setting in [*settings, f"Output directory={directory}"]:
            command += ["--set", setting]
        result = measure(command, XDG_CACHE_HOME=str(self.cache))
        if result.status != 0:
            raise RunFailed(f"{name} ended with status {result.status}:\n{result.screen}")
        return result

    def run(self, name: str, input_file: Path, settings: Sequence[str] = ()) -> Run:
        self.launch(name, input_file, settings)
        return Run(self.output / name)
