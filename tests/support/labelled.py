"""Writes an xarray dataset with each library and format that users have."""

import os
import warnings

import netCDF4
import numpy as np

# netCDF4 points it to its own filters, which h5py and the command would load in place of theirs.
os.environ.pop("HDF5_PLUGIN_PATH", None)


def cdf5(dataset, path, unlimited_dims=()):
    """xarray does not offer it, so netCDF4 copies what it wrote."""
    dataset.to_netcdf(path.with_suffix(".4"), engine="netcdf4", format="NETCDF4_CLASSIC")
    with (
        netCDF4.Dataset(path.with_suffix(".4")) as old,
        netCDF4.Dataset(path, "w", format="NETCDF3_64BIT_DATA") as new,
    ):
        for name, dimension in old.dimensions.items():
            new.createDimension(name, None if name in unlimited_dims else len(dimension))
        for name, source in old.variables.items():
            attributes = dict(source.__dict__)
            fill = attributes.pop("_FillValue", None)
            copy = new.createVariable(name, source.dtype, source.dimensions, fill_value=fill)
            copy.setncatts(attributes)
            for variable in (source, copy):
                variable.set_auto_maskandscale(False)
                variable.set_auto_chartostring(False)
            copy[...] = np.asarray(source[...])
    path.with_suffix(".4").unlink()


NETCDF = {
    "cdf1": {"engine": "scipy", "format": "NETCDF3_CLASSIC"},
    "cdf2": {"engine": "netcdf4", "format": "NETCDF3_64BIT"},
    "netcdf4": {"engine": "netcdf4"},
    "h5netcdf": {"engine": "h5netcdf"},
}
KINDS = [*NETCDF, "cdf5", "zarr2", "zarr3"]


def save(dataset, stem, kind, **options):
    """Returns the path. Only NetCDF has `unlimited_dims`."""
    path = stem.with_suffix(".zarr" if kind.startswith("zarr") else ".nc")
    with warnings.catch_warnings(action="ignore"):
        if kind.startswith("zarr"):
            options.pop("unlimited_dims", None)
            dataset.to_zarr(path, zarr_format=int(kind[-1]), **options)
        elif kind == "cdf5":
            cdf5(dataset, path, **options)
        else:
            dataset.to_netcdf(path, **NETCDF[kind], **options)
    return path
