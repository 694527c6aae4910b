"""What a case's measure.py works with."""
from dataclasses import dataclass, field
from pathlib import Path
from typing import Sequence

import numpy as np

from faultnet import YEAR, Run

from .launch import Launcher

Figures = dict[str, float]


@dataclass
class Study:
    """One size or variant of a case."""

    launcher: Launcher
    folder: Path
    name: str
    settings: list[str]
    directories: list[Path] = field(default_factory=list)

    @property
    def is_quick(self) -> bool:
        return self.name == "quick"

    def run(self, label: str = "", settings: Sequence[str] = ()) -> Run:
        name = f"{self.folder.name}/" + "-".join(f"{self.name} {label}".split())
        run = self.launcher.run(name, self.folder / "input.prm", [*self.settings, *settings])
        self.directories.append(run.directory)
        return run


def first_event(run: Run, fault: str, slip_time: float) -> Figures:
    events = np.flatnonzero(run.events["fault"] == fault)
    slip = np.interp(slip_time, run.statistics["time"], run.statistics["mean_slip_" + fault])
    return {
        "first onset (s)": run.events["onset"][events[0]],
        "first peak of mean slip rate (mm/s)": 1e3 * run.events["peak_slip_rate"][events[0]],
        f"mean slip at {slip_time} s (mm)": 1e3 * float(slip),
        "events": len(events),
    }


def default_against(run: Run, study: Study, fault: str, slip_time: float) -> Figures:
    """How far the default integrator's first event is from this run's."""
    default = study.run("default", [f"End time={slip_time}", "Time integration/Model name=automatic"])
    named, ours = (first_event(either, fault, slip_time) for either in (run, default))
    return {
        f"default integrator: change of {quantity} (%)": abs(100 * ours[name] / named[name] - 100)
        for quantity, name in zip(("onset", "peak", "slip"), named)
    }


def onsets_in_years(run: Run) -> Figures:
    return {f"event {i + 1} (years)": onset / YEAR for i, onset in enumerate(run.events["onset"])}
