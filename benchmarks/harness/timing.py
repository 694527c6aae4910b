"""Alternates the sides of a comparison, so that a drifting machine affects them alike."""
from dataclasses import dataclass
from operator import attrgetter
from pathlib import Path
from typing import Callable, Optional, Sequence

from faultnet import Run

from .launch import Launcher, Measurement
from .verdict import Verdicts

Side = tuple[str, Callable[[], Measurement]]


@dataclass
class Bench:
    launcher: Launcher
    verdicts: Verdicts
    repeats: int
    peer: Optional[str]
    bp5_peer: Optional[str]
    rupture_peer: Optional[str]
    peak_gflops: Optional[float]
    baseline: Optional[Launcher]

    def side(self, name: str, input_file: Path, settings: Sequence[str] = (), threads: int = 1, ranks: int = 1) -> Side:
        return name, lambda: self.launcher.launch("performance/" + name, input_file, settings, threads, ranks)

    def output(self, name: str) -> Run:
        return Run(self.launcher.output / "performance" / name)

    def compare(self, *sides: Side) -> list[Measurement]:
        """The run of median duration for each side."""
        rounds = [[start() for _, start in sides] for _ in range(self.repeats)]
        medians = []
        for (name, _), unsorted in zip(sides, zip(*rounds)):
            runs: list[Measurement] = sorted(unsorted, key=attrgetter("seconds"))
            median = runs[len(runs) // 2]
            medians.append(median)
            spread = f"{runs[0].seconds:.3g} to {runs[-1].seconds:.3g}"
            print(f"{name}: {median.seconds:.3g} s ({spread}), {median.megabytes:.0f} MB", flush=True)
            if median.profile:
                print(f"    {median.unknowns:.0f} unknowns, {median.steps:.0f} steps in {median.loop_seconds:.3g} s")
                print(f"    {median.profile}")
        return medians
