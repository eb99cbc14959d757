from datetime import date

import pytest

from streamwind.errors import InputError
from streamwind.fetch.archive import Download
from streamwind.fetch.settings import GuidanceSettings
from streamwind.network import Station
from streamwind.readers import read_guidance
from tests.fetch.answers import error, forecast, limit

STATIONS = [Station("A", 45, -121), Station("B", 46, -121)]
DAY = date(2023, 12, 1)
ABSENT = error(400, "The requested model run is not available. Model: ecmwf_ifs")


def archived(request):
    return forecast(request.query["run"], [float(request.query["latitude"]) - 40, 9])


@pytest.fixture
def download(provider, clock, tmp_path):
    provider.answer = archived

    def download(first=DAY, last=DAY, **keys):
        settings, out = GuidanceSettings(url=provider.url, **keys), tmp_path / "runs.csv.gz"
        Download(settings, STATIONS, first, last, 5, out).run(clock, lambda runs, _: runs)
        return read_guidance([out]).table

    return download


def test_every_run_of_the_days_is_written_with_its_delay(download, provider, tmp_path):
    table = download()
    assert provider.requests[2].query["run"] == "2023-12-01T06:00"
    assert table["available_time"].dt.hour.unique().tolist() == [5, 11, 17, 23]
    assert table["speed"].tolist() == [5, 9, 6, 9] * 4
    assert [path.name for path in tmp_path.iterdir()] == ["runs.csv.gz"]


def test_runs_that_the_archive_lacks_are_named_and_passed_over(download, provider, caplog):
    begun = b"Unexpected error while streaming data: modelRunUnavailable(model: ecmwf_ifs)"
    provider.queued = [ABSENT, begun, *[forecast("2023-12-01 12:00", [None])] * 2]
    assert {*download()["run_time"].dt.hour} == {18}
    assert "2023-12-01T00:00:00Z, 2023-12-01T06:00:00Z, 2023-12-01T12:00:00Z" in caplog.text


def test_the_hourly_limit_is_waited_out_and_the_daily_one_resumed_from(
    download, provider, tmp_path
):
    limits = {2: limit("Hourly"), 5: limit("Daily")}
    provider.answer = lambda request: limits.get(len(provider.requests)) or archived(request)
    with pytest.raises(InputError, match=r"Daily.*The same command resumes"):
        download()
    (journal,) = tmp_path.iterdir()
    journal.write_bytes(journal.read_bytes()[:-9])  # as if killed while writing the third answer
    assert download()["speed"].tolist() == [5, 9, 6, 9] * 4
    assert len(provider.requests) == 5 + 6


def test_another_models_answers_are_not_resumed_from(download, provider):
    provider.queued = [forecast("2023-12-01", [30]), limit("Daily")]
    with pytest.raises(InputError):
        download(model="gfs_global")
    assert download()["speed"].max() == 9


def test_no_run_is_asked_for_before_it_could_be_available(download, provider):
    download(date(2024, 1, 1), date(2024, 1, 9))
    assert {request.query["run"] for request in provider.requests} == {"2024-01-01T00:00"}


def test_a_download_that_can_give_nothing_says_why(download, provider, tmp_path):
    provider.answer = lambda request: ABSENT
    for arguments, message in [
        ({}, "the archive has no run of ecmwf_ifs"),
        ({"last": date(2023, 1, 1)}, "is before --from"),
        ({"provider": "met-norway"}, "only Open-Meteo"),
    ]:
        with pytest.raises(InputError, match=message):
            download(**arguments)
    assert not list(tmp_path.iterdir())
