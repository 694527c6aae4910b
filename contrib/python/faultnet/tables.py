"""The CSV files of a run, which may still be growing."""
import csv
import io
import re
from pathlib import Path
from typing import Any, Callable, Generic, Iterable, Iterator, Mapping, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Table = dict[str, Array]
Value = TypeVar("Value")


def unguarded(text: str) -> str:
    """An apostrophe guards a name that a spreadsheet would take for a formula."""
    return re.sub("^'(?=[-=+@])", "", text)


def read_table(path: Path) -> Table:
    """The columns by name, without a last row that is still being written. Empty if there is no such file."""
    text = path.read_text(encoding="utf-8", errors="replace") if path.is_file() else ""
    stream = io.StringIO(text[: text.rfind("\n") + 1])
    names: list[str] = next(csv.reader(stream), [])
    body = stream.read()
    if body and "fault" not in names and '"' not in body:
        try:
            return dict(zip(names, np.loadtxt(io.StringIO(body), delimiter=",", ndmin=2).T.copy()))
        except ValueError:
            pass
    rows = list(csv.reader(io.StringIO(body)))
    if any(len(row) != len(names) for row in rows):
        raise ValueError(f"{path} is damaged: not all of its rows have {len(names)} cells.")
    return {name: _column([row[i] for row in rows], name == "fault") for i, name in enumerate(names)}


def _column(cells: list[str], is_text: bool) -> Array:
    """A user's postprocessor may write text under any name."""
    if not is_text:
        try:
            return np.array(cells, dtype=float)
        except ValueError:
            pass
    return np.array([unguarded(cell) for cell in cells], dtype=str)


class OnDemand(Mapping[str, Value], Generic[Value]):
    """A dictionary whose values are read when they are first asked for."""

    def __init__(self, kind: str, names: Iterable[str], read: Callable[[str], Value]) -> None:
        self._kind, self._names, self._read = kind, list(names), read
        self._known: dict[str, Value] = {}

    def __getitem__(self, name: str) -> Value:
        if name not in self._names:
            raise KeyError(f"There is no {self._kind} {name!r}. The run has: {self._names or 'none'}")
        if name not in self._known:
            self._known[name] = self._read(name)
        return self._known[name]

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self._names}>"
