"""The figure of the mesh."""
from typing import Optional

import matplotlib
import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from faultnet import Array, Run, Table
from faultnet.pictures import read_first_mesh

from .axes import length_unit, panels


def _outlines(piece: Table, front: float) -> tuple[list[Array], Array]:
    """The cells, or in three dimensions their faces at the front, and their bodies."""
    polygons, bodies = [], []
    for cell, kind, body in zip(np.split(piece["connectivity"], piece["offsets"][:-1]), piece["types"], piece["body"]):
        corners = piece["points"][cell]
        if kind in (10, 12):
            corners = corners[np.isclose(corners[:, 1], front)][:, ::2]
            if len(corners) < 3:
                continue
            corners = corners[np.argsort(np.arctan2(*(corners - corners.mean(axis=0)).T))]
        polygons.append(corners[:, :2])
        bodies.append(body)
    return polygons, np.array(bodies, dtype=int)


def mesh(run: Run) -> Optional[Figure]:
    pieces = [piece for piece in read_first_mesh(run.directory) if len(piece.get("types", []))]
    if not pieces:
        return None
    figure, (axes,) = panels(1, 1, 4.5)
    front = min(piece["points"][:, 1].min() for piece in pieces)
    unit = length_unit([np.abs(piece["points"]).max() for piece in pieces])
    for piece in pieces:
        outlines, bodies = _outlines(piece, front)
        polygons = [outline / unit.size for outline in outlines]
        axes.add_collection(
            PolyCollection(
                polygons, facecolors=matplotlib.colormaps["Pastel1"](bodies % 9), edgecolors="0.2", linewidths=0.25
            )
        )
    axes.autoscale_view()
    axes.set(
        aspect="equal", xlabel=unit.label("x"), ylabel=unit.label("z" if pieces[0]["types"][0] in (10, 12) else "y")
    )
    return figure
