"""The files of a run, which may still be growing."""
import base64
import csv
import re
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import h5py
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Table = dict[str, Array]
YEAR = 365.25 * 86400
HISTORY_VERSION = 1


def read_table(path: Path) -> Table:
    """The columns of a CSV file by name, without a last row that is still being written."""
    lines = path.read_text(errors="replace").split("\n")[:-1] if path.is_file() else []
    if not lines:
        return {}
    names, *rows = csv.reader(lines)
    # An apostrophe guards a name that a spreadsheet would take for a formula.
    return {
        name: np.array([re.sub("^'(?=[-=+@])", "", row[i]) for row in rows], dtype=str)
        if name == "fault"
        else np.array([row[i] for row in rows], dtype=float)
        for i, name in enumerate(names)
    }


@dataclass
class History:
    """One fault's samples, by time and node. Slip is a magnitude."""

    time: Array
    points: Array
    slip: Array
    slip_rate: Array

    def profile(self) -> tuple[Array, Array, str]:
        """The nodes of a line along the fault, their coordinates on it, and what those are."""
        spread = np.ptp(self.points, axis=0)
        if self.points.shape[1] == 3:
            along, across = np.argsort(spread)[:0:-1]
            offset = np.abs(self.points[:, across] - self.points[:, across].mean())
            width = spread[across] / np.sqrt(len(offset) * spread[across] / spread[along]) / 2
            nodes = np.flatnonzero(offset <= offset.min() + 0.9 * width)
            nodes = nodes[np.argsort(self.points[nodes, along])]
            return nodes, self.points[nodes, along], "xyz"[along]
        if spread[1] < 0.05 * spread[0]:
            nodes = np.argsort(self.points[:, 0])
            return nodes, self.points[nodes, 0], "x"
        nodes = np.arange(len(self.points))[:: 1 if self.points[0, 1] > self.points[-1, 1] else -1]
        steps = np.linalg.norm(np.diff(self.points[nodes], axis=0), axis=1)
        return nodes, np.concatenate([[0], np.cumsum(steps)]), "distance down dip"


def read_histories(directory: Path) -> dict[str, History]:
    path = directory / "fault_history.h5"
    if not path.is_file():
        return {}
    # The lock tells a run on another machine to leave this version of the file as it is.
    with h5py.File(path, "r", locking="best-effort") as file:
        if file.attrs["format_version"] > HISTORY_VERSION:
            raise ValueError(f"{path} is from a newer faultnet.")
        histories = {}
        for name, group in file["faults"].items():
            slip = group["slip"][:]
            slip = np.abs(slip) if slip.ndim == 2 else np.linalg.norm(slip, axis=2)
            histories[name] = History(file["time"][:], group["points"][:], slip, group["slip_rate"][:])
        return histories


def _inflate(text: str) -> bytes:
    """deal.II encodes a header with the number and sizes of the blocks, and then the blocks."""
    n_blocks = int.from_bytes(base64.b64decode(text[:8])[:4], "little")
    header_end = -(-4 * (3 + n_blocks) // 3) * 4
    ends = np.cumsum(np.frombuffer(base64.b64decode(text[:header_end]), "<u4")[3:])
    blocks = base64.b64decode(text[header_end:])
    return b"".join(zlib.decompress(blocks[start:end]) for start, end in zip([0, *ends], ends))


def read_piece(path: Path) -> Table:
    """The arrays of one of faultnet's .vtu files."""
    types = {"Float64": "<f8", "Float32": "<f4", "Int32": "<i4", "UInt8": "u1"}
    root = ElementTree.parse(path).getroot()
    arrays = {}
    for array in root.iterfind(".//Piece//DataArray"):
        text = (array.text or "").strip()
        data = _inflate(text) if text and "compressor" in root.attrib else base64.b64decode(text)[8:]
        values = np.frombuffer(data, types[array.attrib["type"]])
        width = int(array.get("NumberOfComponents", 1))
        arrays[array.get("Name", "points")] = values.reshape(-1, width) if width > 1 else values
    return arrays


def _linear_cells(piece: Table) -> Table:
    """Cuts Lagrange cells back to their corners, which come first. Those have the body at their points."""
    if not len(piece.get("types", [])) or len(piece["body"]) == len(piece["types"]):
        return piece
    # By VTK's type of cell: the linear type and its number of corners.
    triangle, quadrilateral, tetrahedron, hexahedron = (5, 3), (9, 4), (10, 4), (12, 8)
    shapes = {5: triangle, 22: triangle, 70: quadrilateral, 10: tetrahedron, 24: tetrahedron, 72: hexahedron}
    kind, n_corners = shapes[piece["types"][0]]
    corners = piece["connectivity"].reshape(len(piece["types"]), -1)[:, :n_corners]
    return {
        "points": piece["points"],
        "connectivity": corners.ravel(),
        "offsets": n_corners * np.arange(1, len(corners) + 1),
        "types": np.full(len(corners), kind),
        "body": piece["body"][corners[:, 0]],
    }


def read_first_mesh(directory: Path) -> list[Table]:
    return [_linear_cells(read_piece(path)) for path in sorted(directory.glob("solution/00000-bodies-*.vtu"))]


def read_last_faults(directory: Path) -> Table:
    """Empty if there is no picture yet."""
    paths = sorted(directory.glob("solution/*-faults.vtu"), key=lambda path: (len(path.name), path.name))
    return read_piece(paths[-1]) if paths else {}


class Run:
    """An output directory."""

    def __init__(self, directory: Path) -> None:
        self.directory = directory
        self.statistics = read_table(directory / "statistics.csv")
        self.events = read_table(directory / "events.csv")
        prefix = "mean_slip_rate_"
        self.faults = [name[len(prefix) :] for name in self.statistics if name.startswith(prefix)]

    def probe(self, name: str) -> Table:
        return read_table(self.directory / "probes" / f"{name}.csv")

    def text(self, name: str) -> str:
        path = self.directory / name
        return path.read_text(errors="replace") if path.is_file() else ""
