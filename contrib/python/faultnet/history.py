"""fault_history.h5, of which only what is asked for is read."""
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Callable, Iterator

import h5py
import numpy as np

from .tables import Array, OnDemand

FORMAT_VERSION = 1


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    # The lock tells a run on another machine to leave this version of the file as it is.
    with h5py.File(path, "r", locking="best-effort") as file:
        if file.attrs["format_version"] > FORMAT_VERSION:
            raise ValueError(f"{path} is from a newer faultnet.")
        yield file


class FaultHistory(OnDemand[Array]):
    """One fault's `time`, `points`, and fields by sample and node. All have the same samples while the run goes on."""

    def __init__(self, locate: Callable[[], Path], fault: str, fields: list[str], time: Array) -> None:
        super().__init__("field", ["time", *fields], self.read)
        self._locate, self._fault, self._time = locate, fault, time

    def read(self, name: str, samples: Any = slice(None), nodes: Any = slice(None)) -> Array:
        """A part of a field, for a history that is too large for the memory. It takes NumPy's indices."""
        if name not in self:
            return self[name]
        if name == "time":
            return np.asarray(self._time[samples])
        with _opened(self._locate()) as file:
            dataset = file["faults"][self._fault][name]
            if name == "points":
                return np.asarray(dataset[:][nodes])
            rows = np.arange(len(self._time))[samples]
            if rows.ndim == 0:
                return np.asarray(dataset[rows][nodes])
            first = dataset[:1][:, nodes]
            values = np.empty((len(rows), *first.shape[1:]), first.dtype)
            # Consecutive samples are read together, but no more than a few megabytes at once.
            is_start = (np.diff(rows, prepend=-2) != 1) | (
                np.arange(len(rows)) % (10**6 // dataset.shape[1] + 1) == 0
            )
            starts = np.flatnonzero(is_start)
            for start, end in zip(starts, [*starts[1:], len(rows)]):
                values[start:end] = dataset[rows[start] : rows[end - 1] + 1][:, nodes]
            return values


def read_histories(locate: Callable[[], Path]) -> OnDemand[FaultHistory]:
    """By fault. `locate` gives the file's present place."""
    fields: dict[str, list[str]] = {}
    time = np.empty(0)
    if locate().is_file():
        with _opened(locate()) as file:
            time = file["time"][:]
            fields = {name: list(group) for name, group in file["faults"].items()}
    return OnDemand("history of a fault", fields, lambda name: FaultHistory(locate, name, fields[name], time))
