"""The output directory of a run."""
import os
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Mapping, Optional, Union

from .history import FaultHistory, read_histories
from .tables import OnDemand, Table, read_table


@dataclass
class Verdict:
    """What the program's own checks say of a result."""

    is_trusted: bool
    summary: str
    checks: list[str]


class Run:
    """The tables are dictionaries of columns, and empty if the run has not written them.

    `statistics` and `events` are read at once, and all else when it is first asked for. To follow a run that is
    still going, load it again.
    """

    def __init__(self, directory: Union[str, "os.PathLike[str]"]) -> None:
        self._directory = Path(directory).absolute()
        self._identity = _identity_of(self._directory)
        self.statistics = self.table("statistics.csv")
        self.events = self.table("events.csv")
        prefix = "mean_slip_rate_"
        self.faults = [name[len(prefix) :] for name in self.statistics if name.startswith(prefix)]

    @property
    def directory(self) -> Path:
        """Where its files are now. A later run in the same place moves them to earlier-N."""
        if self._identity is None or _identity_of(self._directory) == self._identity:
            return self._directory
        moved = (folder for folder in self._directory.glob("earlier-*") if _identity_of(folder) == self._identity)
        return next(moved, self._directory)

    def table(self, name: str) -> Table:
        """Any CSV file of the run, such as one of a user's postprocessor."""
        return read_table(self.directory / name)

    def text(self, name: str) -> str:
        path = self.directory / name
        return path.read_text(encoding="utf-8", errors="replace") if path.is_file() else ""

    @cached_property
    def boundaries(self) -> Table:
        return self.table("boundaries.csv")

    @cached_property
    def ruptures(self) -> Table:
        return self.table("ruptures.csv")

    @cached_property
    def probes(self) -> Mapping[str, Table]:
        return self._tables_in("probes", "probe")

    @cached_property
    def seismograms(self) -> Mapping[str, Table]:
        return self._tables_in("seismograms", "station")

    @cached_property
    def history(self) -> Mapping[str, FaultHistory]:
        return read_histories(lambda: self.directory / "fault_history.h5")

    @cached_property
    def parameters(self) -> dict[str, str]:
        """Every effective setting as text, by a path such as "Faults/Dieterich/a"."""
        values, path = {}, []
        for line in map(str.strip, self.text("parameters.prm").splitlines()):
            if line.startswith("subsection "):
                path.append(line[len("subsection ") :])
            elif line == "end":
                path.pop()
            elif line.startswith("set "):
                key, _, value = line[len("set ") :].partition("=")
                values["/".join([*path, key.strip()])] = value.strip()
        return values

    @property
    def verdict(self) -> Optional[Verdict]:
        """None while the run goes on, and if it was killed."""
        found = re.search(r"^Verdict: (.*)\n((?:  .*\n)*)\Z", self.text("log.txt"), re.MULTILINE)
        if not found:
            return None
        return Verdict(found[1].endswith("can be trusted."), found[1], [line.strip() for line in found[2].splitlines()])

    def _tables_in(self, folder: str, kind: str) -> Mapping[str, Table]:
        names = sorted(path.stem for path in (self.directory / folder).glob("*.csv"))
        return OnDemand(kind, names, lambda name: self.table(f"{folder}/{name}.csv"))

    def __repr__(self) -> str:
        return f"faultnet.load({str(self.directory)!r})"


def _identity_of(directory: Path) -> Optional[int]:
    """The log is only appended to, and moves with the run."""
    try:
        return (directory / "log.txt").stat().st_ino
    except OSError:
        return None


def is_output_directory(path: Path) -> bool:
    return any((path / name).is_file() for name in ("parameters.prm", "statistics.csv"))


def load(directory: Union[str, "os.PathLike[str]"]) -> Run:
    """Reads an output directory, also of a run that is still going."""
    path = Path(directory).expanduser()
    if not is_output_directory(path):
        raise FileNotFoundError(f"{directory} is not the output directory of a faultnet run.")
    return Run(path)
