"""The .vtu files of a run."""
import base64
import zlib
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from .tables import Table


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
