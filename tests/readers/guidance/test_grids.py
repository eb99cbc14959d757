"""The oracles are the samples' known values, SciPy's interpolation and PROJ's projections."""

from importlib.util import find_spec

import numpy as np
import pytest
from pyproj import CRS, Proj
from scipy.interpolate import RegularGridInterpolator

from streamwind.network import Station
from tests.support import require

SCOTLAND, PORTLAND = Station("S", 55, -5), Station("P", 45.644, -122.456)
LAMBERT = Proj(proj="lcc", lat_1=25, lat_2=25, lat_0=25, lon_0=-95, R=6371229)
RUN = np.datetime64("2011-10-08T00", "ns")


@pytest.fixture(autouse=True)
def extra():
    require(all(map(find_spec, ("eccodes", "xarray", "netCDF4"))), "the extra [grids]")


@pytest.fixture
def gfs(shared):
    return shared / "guidance/grib2/gfs_2011100800_f072_wind10m.grib2"


@pytest.fixture
def nam(shared):
    return shared / "guidance/grib2/nam_2018091700_f000_wind10m.grib2"


def messages(path, **changes):
    """Each field of a file, by name: its bytes, latitudes, longitudes and values."""
    import eccodes

    found, factor = {}, changes.pop("factor", 1)
    eccodes.codes_grib_multi_support_on()
    with path.open("rb") as file:
        while handle := eccodes.codes_grib_new_from_file(file):
            name, shape = (
                eccodes.codes_get(handle, "shortName"),
                (eccodes.codes_get(handle, "Nj"), -1),
            )
            arrays = [
                eccodes.codes_get_array(handle, k) for k in ("latitudes", "longitudes", "values")
            ]
            for key, value in changes.items():
                eccodes.codes_set(handle, key, value)
            if factor != 1:
                eccodes.codes_set_values(handle, arrays[2] * factor)
            found[name] = eccodes.codes_get_message(handle), *(a.reshape(shape) for a in arrays)
            eccodes.codes_release(handle)
    eccodes.codes_grib_multi_support_off()
    return found


@pytest.fixture
def netcdf(tmp_path):
    def netcdf(variables, format="NETCDF4", **coordinates):
        import xarray

        xarray.Dataset(variables, coordinates).to_netcdf(path := tmp_path / "run.nc", format=format)
        return path

    return netcdf


def wind(dims, values, standard_name, units="m s-1", **attributes):
    return dims, values, {"standard_name": standard_name, "units": units, **attributes}


def test_both_components_are_found_in_one_message(read, gfs):
    found = read(gfs, stations=[SCOTLAND], delay=5)
    assert (found.available, found.times) == (["2011-10-08 05:00"], ["2011-10-11 00:00"])
    assert (found.speeds, found.gusts, round(found.directions[0], 1)) == ([7.246], [9.7], 252.5)


def test_values_between_nodes_are_bilinear_even_across_the_grids_seam(read, gfs):
    places = [(51.3, -1.1), (53.9, 0.4), (-41.2, 174.8), (10.1, -179.9), (89.1, 20), (57.5, 11.3)]
    stations = [Station(str(i), *place) for i, place in enumerate(places)]
    fields, at = messages(gfs), [(north, east % 360) for north, east in places]
    axes = np.linspace(90, -90, 73), np.linspace(0, 360, 145)
    u, v = (
        RegularGridInterpolator(axes, np.pad(fields[name][3], [(0, 0), (0, 1)], "wrap"))(at)
        for name in ("10u", "10v")
    )
    assert read(gfs, stations=stations, delay=5).speeds == pytest.approx(np.hypot(u, v), abs=1e-3)


def test_a_lambert_grids_direction_is_turned_to_north(read, nam):
    found = read(nam, stations=[PORTLAND], delay=2)
    assert (found.speeds, found.gusts) == ([2.128], [5.233])
    (_, north, east, u), (*_, v) = (messages(nam)[name] for name in ("10u", "10v"))
    node = np.hypot(north - 45.644, east - 237.544).argmin()
    on_grid = np.degrees(np.arctan2(-u.flat[node], -v.flat[node])) % 360
    convergence = LAMBERT.get_factors(-122.456, 45.644).meridian_convergence
    assert abs(convergence) > 10
    assert found.directions[0] == pytest.approx(on_grid + convergence, abs=0.1)


def test_members_and_components_may_each_have_a_file(read, refusal, gfs):
    files = [
        message
        for number, factor in enumerate((1, 2, 3))
        for message, *_ in messages(
            gfs, productDefinitionTemplateNumber=1, perturbationNumber=number, factor=factor
        ).values()
    ]
    found = read(*files, stations=[SCOTLAND], delay=5)
    assert found.speeds + found.spreads == pytest.approx([2 * 7.246, 7.246], abs=0.05)
    assert "give both" in refusal(files[0], stations=[SCOTLAND], delay=5)


def test_what_a_grid_lacks_is_asked_for(refusal, nam):
    outside = refusal(nam, stations=[PORTLAND, SCOTLAND], delay=2)
    assert "outside the grid: 'S'. Check the coordinates" in outside
    assert "give --stations" in refusal(nam, delay=2)
    assert "give --stations" in refusal(nam, stations=[Station("unplaced", 0, 0)], delay=2)
    assert "give --guidance-delay" in refusal(nam, stations=[PORTLAND])
    assert "download it again" in refusal(nam.read_bytes()[:9000], stations=[PORTLAND], delay=2)
    assert "cannot be read as NetCDF" in refusal(b"\x89HDF" + bytes(99), stations=[PORTLAND])


@pytest.mark.parametrize("format", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_netcdf_on_a_regular_grid_reads_as_its_grib_does(read, netcdf, gfs, format):
    fields, dims = messages(gfs), ("time", "lat", "lon")
    path = netcdf(
        {
            "uas": wind(dims, fields["10u"][3][None], "eastward_wind"),
            "vas": wind(dims, fields["10v"][3][None], "northward_wind"),
            "g": wind(dims, 3.6 * fields["gust"][3][None], "wind_speed_of_gust", "km/h"),
        },
        format,
        time=[RUN + np.timedelta64(72, "h")],
        forecast_reference_time=RUN,
        lat=fields["10u"][1][:, 0],
        lon=fields["10u"][2][0],
    )
    ours, grib = (vars(read(file, stations=[SCOTLAND, PORTLAND], delay=5)) for file in (path, gfs))
    for name in ("runs", "times", "speeds", "directions", "gusts"):
        assert ours[name] == grib[name]


@pytest.mark.parametrize("placed_by", ["coordinates", "projection"])
def test_netcdf_on_a_lambert_grid_reads_as_its_grib_does(read, netcdf, nam, placed_by):
    (_, north, east, u), (*_, v) = (messages(nam)[name] for name in ("10u", "10v"))
    x, y = LAMBERT(east, north)
    places = {"latitude": (("y", "x"), north), "longitude": (("y", "x"), east)}
    path = netcdf(
        {
            "x_wind_10m": wind(("x", "y"), u.T, "x_wind", grid_mapping="crs"),
            "y_wind_10m": wind(("x", "y"), v.T, "y_wind", grid_mapping="crs"),
            "crs": ((), 0, CRS(LAMBERT.crs).to_cf()),
            "forecast_reference_time": RUN,
        },
        time=RUN,
        **(places if placed_by == "coordinates" else {"x": x[0], "y": y[:, 0]}),
    )
    ours, grib = (read(file, stations=[PORTLAND], delay=5) for file in (path, nam))
    assert ours.speeds + ours.directions == pytest.approx(grib.speeds + grib.directions, abs=0.01)


def test_runs_leads_heights_and_members_may_all_be_dimensions(read, refusal, netcdf):
    dims = ("time", "step", "height", "number", "latitude", "longitude")
    index = np.indices((2, 2, 2, 2, 2, 2))
    speed = 1.0 + index[0] + 10 * index[1] + 20 * index[2] + 2 * index[3]
    path = netcdf(
        {
            "ws": wind(dims, speed, "wind_speed"),
            "wd": wind(dims, np.where(index[5], 10.0, 350.0), "wind_from_direction", "degree"),
        },
        time=(
            "time",
            RUN + np.array([0, 6], "m8[h]"),
            {"standard_name": "forecast_reference_time"},
        ),
        step=("step", [3, 9], {"units": "hours"}),
        height=[10, 100],
        latitude=[56, 54],
        longitude=[-6, -4],
    )
    found = read(path, stations=[SCOTLAND], delay=2)
    assert [time[-5:] for time in found.times] == ["03:00", "09:00", "09:00", "15:00"]
    assert (found.speeds, found.spreads[0], found.directions[0] % 360) == ([2, 12, 3, 13], 1.414, 0)
    assert read(path, stations=[SCOTLAND], delay=2, speed_column="100m").speeds[0] == 22
    assert "outside the grid" in refusal(path, stations=[Station("N", 57.5, -5)], delay=2)


def test_a_reanalysis_is_asked_for_its_run_time(refusal, netcdf):
    path = netcdf({"ws": wind("time", [5.0], "wind_speed")}, time=[RUN])
    assert "add a variable forecast_reference_time" in refusal(path, stations=[SCOTLAND], delay=2)


def test_an_extract_with_no_leads_is_asked_for_them_and_then_read(read, refusal, shared, tmp_path):
    import xarray

    found = []
    for path in sorted((shared / "guidance/netcdf").iterdir()):
        assert "how many hours after its run is each of its 3" in refusal(path, delay=1)
        leads = ("time", [12, 24, 36], {"units": "hours"})
        with xarray.open_dataset(path) as dataset:
            dataset.assign(forecast_period=leads).to_netcdf(mended := tmp_path / path.name)
        found.append(read(mended, stations=[Station("MAS", 58.09, 11.33)], delay=1))
    ensemble, single = found
    assert single.speeds[:3] == [10.321, 8.883, 7.415]
    assert single.times[0] == "2022-10-01 12:00"
    with xarray.open_dataset(shared / "guidance/netcdf/meps_ensemble_maseskar_2022-10.nc") as meps:
        members = np.hypot(meps["x_wind_10m"], meps["y_wind_10m"])[0, 0].values
    assert ensemble.speeds[0] == pytest.approx(members.mean(), abs=1e-3)
    assert ensemble.spreads[0] == pytest.approx(members.std(ddof=1), abs=1e-3)
    assert ensemble.directions[0] is None
