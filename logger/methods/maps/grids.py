"""A map's grid as text that Surfer, QGIS and ArcGIS read."""

from pathlib import Path

import numpy as np
from pyproj import CRS

from tieback.logger.methods.maps.surface import Map
from tieback.logger.survey.output import replacing
from tieback.reduce.arrays import Floats

_SURFER_BLANK = 1.70141e38
_ESRI_BLANK = -9999999  # exact in the single precision that most programs read


def write_surfer(chart: Map, path: Path) -> list[Path]:
    """Surfer 6 text: the limits are those of the nodes, and rows run from the south."""
    nodes = chart.nodes
    limits = [(np.nanmin(one), np.nanmax(one)) for one in (nodes.eastings_m, nodes.northings_m)]
    header = ["DSAA", f"{nodes.columns} {nodes.rows}"]
    header += [f"{low:.12g} {high:.12g}" for low, high in limits]
    header.append(f"{np.nanmin(chart.grid):.10g} {np.nanmax(chart.grid):.10g}")
    _write(path, header, chart.grid, _SURFER_BLANK)
    return [path]


def write_esri(chart: Map, path: Path) -> list[Path]:
    """Each node is the centre of a cell, and rows run from the north. A .prj goes beside it."""
    nodes = chart.nodes
    header = [
        f"ncols {nodes.columns}",
        f"nrows {nodes.rows}",
        f"xllcorner {nodes.west_m - nodes.cell_m / 2:.12g}",
        f"yllcorner {nodes.south_m - nodes.cell_m / 2:.12g}",
        f"cellsize {nodes.cell_m:.12g}",
        f"NODATA_value {_ESRI_BLANK}",
    ]
    if chart.crs is None:  # a local grid is nowhere on the Earth
        _write(path, header, chart.grid[::-1], _ESRI_BLANK)
        return [path]
    with replacing(path.with_suffix(".prj")) as scratch:
        scratch.write_text(CRS(chart.crs).to_wkt("WKT1_ESRI"), encoding="utf-8")
        _write(path, header, chart.grid[::-1], _ESRI_BLANK)
    return [path, path.with_suffix(".prj")]


def _write(path: Path, header: list[str], rows: Floats, blank: float) -> None:
    with replacing(path) as scratch:
        np.savetxt(
            scratch, np.nan_to_num(rows, nan=blank), "%.10g", header="\n".join(header), comments=""
        )


GRID_WRITERS = {".grd": write_surfer, ".asc": write_esri}
