"""The wind near the ground in a NetCDF file that follows the CF conventions, through xarray."""

import re
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from pyproj import CRS, Transformer

from streamwind.arrays import Floats
from streamwind.errors import InputError
from streamwind.network.units import find_unit
from streamwind.readers.diagnostics import NoWindError, quoted
from streamwind.readers.files.archives import UnpackedFile
from streamwind.readers.guidance.fields import USUAL_HEIGHT, Field, grids_extra, require_positions
from streamwind.readers.guidance.interpolation import NEAR_KM, Stencil, stencil_of
from streamwind.readers.guidance.steps import Request

# Each is matched against a variable's standard name and its own, in lower case.
_AT = r"(_?\d+m?|-component_of_wind_height_above_ground)?"
_QUANTITIES = {
    "gust": r"wind_speed_of_gust|\w*gusts?(_\w+)?|i?10fg|fg10",
    "u": rf"((grid_)?eastward_wind|x_wind|u|ugrd){_AT}|\d+u",
    "v": rf"((grid_)?northward_wind|y_wind|v|vgrd){_AT}|\d+v",
    "speed": rf"(wind_?speed|speed|si|ws){_AT}",
    "direction": rf"(wind_from_direction|wind_?direction|direction|wdir){_AT}",
}
_ALONG_THE_GRID = r"(grid_\w+|[xy]_wind)\w*"
_RUN = r"(forecast_)?ref(erence)?_?time\d?|(run|init(ial(ization)?)?|analysis|base)_?time"
_VALID, _LEAD = r"(valid_)?time\d?", r"forecast_period|step|lead(_?time)?"
_MEMBER = r"realization|number|(ens(emble)?_?)?member|ens(emble)?"
_HEIGHT = r"height(_?above_?ground)?\d*"
_PRESSURE = r"air_pressure|pressure\w*|isobaric\w*|plev|hybrid\w*"
_X, _Y = r"projection_x_coordinate|grid_longitude|x", r"projection_y_coordinate|grid_latitude|y"


def is_netcdf(data: bytes) -> bool:
    return data.startswith((b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05"))


def netcdf_fields(source: UnpackedFile, request: Request) -> list[Field]:
    with grids_extra("NetCDF"), warnings.catch_warnings(action="ignore"):
        import netCDF4
        import xarray
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            netCDF4.Dataset("guidance.nc", memory=source.data) as file,
        ):
            store: Any = xarray.backends.NetCDF4DataStore
            dataset = xarray.open_dataset(store(file), decode_timedelta=False)
            fields = list(_File(xarray, dataset, source.place, request).fields())
    except InputError:
        raise
    except Exception as error:  # parsers of binary formats raise almost anything
        cause = str(error).partition("\n")[0][:200]
        raise InputError(f"it cannot be read as NetCDF: {cause!r}") from None
    if not fields:
        raise NoWindError(
            "it is NetCDF with no wind near the ground; a variable needs the standard_name "
            "wind_speed, or two of them eastward_wind and northward_wind"
        )
    return fields


def _is(variable: Any, pattern: str) -> bool:
    names = (variable.attrs.get("standard_name", ""), variable.name)
    return any(re.fullmatch(pattern, str(name).lower()) for name in names)


class _File:
    def __init__(self, xarray: Any, dataset: Any, place: str, request: Request) -> None:
        self._xarray, self._dataset, self._place, self._request = xarray, dataset, place, request
        self._stencils: dict[frozenset[str], tuple[tuple[str, ...], Stencil]] = {}

    def fields(self) -> Iterator[Field]:
        for wind in self._dataset.data_vars.values():
            quantity = next((q for q, names in _QUANTITIES.items() if _is(wind, names)), None)
            if quantity and not any(_is(wind[name], _PRESSURE) for name in wind.dims):
                for height, level in self._levels(wind):
                    yield self._field(level, quantity, height)

    def _find(self, wind: Any, pattern: str, kinds: str = "fiu") -> list[Any]:
        """The variables of these names and kinds of value that can describe the wind's cases."""
        found = (self._dataset[name] for name in self._dataset.variables)
        return [
            each
            for each in found
            if _is(each, pattern) and each.dtype.kind in kinds and {*each.dims} <= {*wind.dims}
        ]

    def _levels(self, wind: Any) -> Iterator[tuple[float, Any]]:
        heights = [each for each in wind.coords.values() if _is(each, _HEIGHT)]
        if along := [each for each in heights if each.ndim == 1]:
            for index, height in enumerate(along[0].values.tolist()):
                yield float(height), wind.isel({along[0].dims[0]: index})
        elif in_name := re.search(r"\d\d+", str(wind.name)):
            yield float(in_name[0]), wind
        else:
            yield next((float(each) for each in heights if not each.ndim), USUAL_HEIGHT), wind

    def _field(self, wind: Any, quantity: str, height: float) -> Field:
        xarray = self._xarray
        run, valid = self._times(wind)
        space, stencil = self._stencil(wind)
        member = xarray.DataArray(0)
        for name in wind.dims:
            if _is(wind[name], _MEMBER):
                member = wind[name].astype(np.int64)
            elif name not in (*space, *run.dims, *valid.dims):
                if wind.sizes[name] > 1:
                    raise InputError(
                        f"which of the {wind.sizes[name]} places along {quoted(str(name))} is the "
                        f"wind to use in {quoted(str(wind.name))}? Give it coordinates, or keep one"
                    )
                wind = wind.isel({name: 0})
        nodes = np.unravel_index(stencil.nodes, [wind.sizes[name] for name in space] or [1])
        corners = ("_station", "_corner")
        picked = wind.isel(
            {n: xarray.Variable(corners, i) for n, i in zip(space, nodes, strict=False)}
        )
        template = xarray.Variable(corners, stencil.nodes)
        parts = [each.variable for each in (picked, run, valid, member)]
        sizes = {name: size for part in parts for name, size in part.sizes.items()}
        cases = {name: size for name, size in sizes.items() if name not in corners}
        values = parts[0].load().set_dims(cases | dict(template.sizes)).values.astype(float)
        run_time, time, number = (part.set_dims(cases).values.ravel() for part in parts[1:])
        known = ~(np.isnat(run_time) | np.isnat(time))
        return Field(
            self._place,
            quantity,
            height,
            run_time[known].astype("datetime64[s]").astype(np.int64),
            (time[known] + np.timedelta64(500, "ms")).astype("datetime64[s]").astype(np.int64),
            number[known],
            values.reshape(-1, *stencil.nodes.shape)[known] * _scale(wind, quantity),
            stencil,
            self._turn(wind, space, stencil),
        )

    def _times(self, wind: Any) -> tuple[Any, Any]:
        """When each case's run started, and the time that it is about."""
        if not (runs := self._find(wind, _RUN, "M")):
            raise InputError(
                "it has no run time; add a variable forecast_reference_time, with units such as "
                "'hours since 1970-01-01'. A reanalysis has none, and is no forecast"
            )
        valid = [each for each in self._find(wind, _VALID, "M") if not _is(each, _RUN)]
        if valid:
            return runs[0], max(valid, key=lambda each: each.ndim)
        for lead in self._find(wind, f"{_LEAD}|{_VALID}"):
            unit = {"s": 1, "m": 60, "h": 3600, "d": 86400}.get(lead.attrs.get("units", " ")[0])
            if unit:
                return runs[0], runs[0] + (lead * unit).round().astype("timedelta64[s]")
        count = next((f"{n} " for name, n in wind.sizes.items() if _is(wind[name], _VALID)), "")
        raise InputError(
            f"how many hours after its run is each of its {count}time steps? The file doesn't "
            "say. Add a variable forecast_period with the units 'hours', or export a table with "
            "the columns run_time, time, station and speed"
        )

    def _stencil(self, wind: Any) -> tuple[tuple[str, ...], Stencil]:
        """The wind's dimensions in space, x last, and the stations' places in them."""
        if (key := frozenset(wind.dims)) not in self._stencils:
            self._stencils[key] = self._locate(wind)
        return self._stencils[key]

    def _locate(self, wind: Any) -> tuple[tuple[str, ...], Stencil]:
        coordinates, request = self._coordinates(wind), self._request
        one_point = coordinates is None or coordinates[0].size == 1
        if coordinates is None or (one_point and not request.placed_stations()):
            if not request.only_station() or len(request.placed_stations()) > 1:
                raise InputError(
                    "which station is it for? Give --station NAME, or --stations FILE and "
                    "variables latitude and longitude"
                )
            return (), Stencil(np.zeros((1, 4), np.int64), np.eye(1, 4), np.full(1, np.nan))
        latitude, longitude = self._xarray.broadcast(*coordinates)
        space = tuple(sorted(latitude.dims, key=lambda name: _is(latitude[name], _X)))
        north, east = (
            np.atleast_1d(c.transpose(*space)).astype(float) for c in (latitude, longitude)
        )
        reach = None if north.ndim == 2 else NEAR_KM
        return space, stencil_of(north, east, require_positions(request), reach)

    def _coordinates(self, wind: Any) -> tuple[Any, Any] | None:
        """Latitude and longitude, as stated or from the projection."""
        north, east = (self._find(wind, names) for names in ("lat(itude)?", "lon(gitude)?"))
        if north and east:
            return north[0], east[0]
        xs, ys, mapping = self._find(wind, _X), self._find(wind, _Y), wind.attrs.get("grid_mapping")
        if not (xs and ys and mapping in self._dataset.variables):
            return None
        crs = CRS.from_cf(self._dataset[mapping].attrs)
        y, x = self._xarray.broadcast(ys[0], xs[0])
        metres = 1000 if xs[0].attrs.get("units") == "km" else 1
        to_degrees = Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
        longitude, latitude = to_degrees.transform(x.values * metres, y.values * metres)
        return y.copy(data=latitude), x.copy(data=longitude)

    def _turn(self, wind: Any, space: tuple[str, ...], stencil: Stencil) -> Floats:
        along = _is(wind, _ALONG_THE_GRID) and wind.attrs.get("standard_name") != "eastward_wind"
        along = along or bool(wind.attrs.get("GRIB_uvRelativeToGrid"))
        if not along or (space and _is(self._dataset[space[-1]], "lon(gitude)?")):
            return np.zeros(len(stencil.turn))
        x = self._dataset[space[-1]].values if len(space) == 2 else [0]
        return stencil.turn + np.pi * (x[-1] < x[0])


def _scale(wind: Any, quantity: str) -> float:
    """To m/s, or to degrees."""
    text = str(wind.attrs.get("units", ""))
    if quantity == "direction":
        return float(np.degrees(1)) if text.startswith("rad") else 1
    if not (unit := find_unit(text)):
        raise InputError(
            f"{quoted(str(wind.name))} has the units {quoted(text)}; set them to m/s, kn or km/h"
        )
    return unit.metres / unit.per
