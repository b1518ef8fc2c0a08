"""A GeoTIFF of heights, through the optional rasterio."""

import warnings
from pathlib import Path

import numpy as np

from tieback.drivers.errors import InputError
from tieback.drivers.files.grids.grid import Grid, unstated_crs

SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


def read_geotiff(path: Path, survey_crs: str | None) -> Grid:
    try:
        import rasterio
    except ImportError as error:
        raise InputError(
            'GeoTIFF needs an extra: pip install "tieback[geotiff]", or export it as ESRI ASCII'
        ) from error

    try:
        with (
            warnings.catch_warnings(action="ignore"),  # what it warns of is refused below
            rasterio.open(path.resolve(), driver="GTiff") as image,
        ):
            if image.transform.is_identity or image.transform.is_degenerate:
                raise InputError("it does not say where it lies; export it as a GeoTIFF")
            if image.count >= 3 and image.dtypes[0] == "uint8":
                raise InputError("it is a colour picture, not a grid of heights")
            heights_m = image.read(1, masked=True, out_dtype="float32").filled(np.nan)
            heights_m *= image.scales[0]
            heights_m += image.offsets[0]
            if any(word in (image.units[0] or "").lower() for word in ("ft", "foot", "feet")):
                heights_m *= 0.3048
            placement = image.transform[:3], image.transform[3:6]
            crs = image.crs.to_wkt() if image.crs else None
    except rasterio.errors.RasterioError as error:
        raise InputError(
            f"it cannot be read ({error.__cause__ or error}); copy it again"
        ) from error
    return Grid(
        heights_m, placement, crs or unstated_crs(path, placement, heights_m.shape, survey_crs)
    )
