import pandas as pd
import pytest

from tests.readers.samples import hourly


@pytest.mark.parametrize(
    "header",
    [
        "Aika [Paikallinen aika]",
        "Czas lokalny",
        "Tid (norsk normaltid)",
        "Zeit (Sommerzeit)",
        "Místní čas",
        "Heure légale",
        "Yerel saat",
        "Waktu (WIB)",
        "北京时间",
        "time_AKST",
        "Date/Heure (HNE)",
        "Dates: 03/01/2024 through 03/31/2024 in LST\ntime",
        "Alle Angaben in MEZ\ntime",
        "Tutti i dati in ora solare\ntime",
        "Время местное\ntime",
        "Czas: czas lokalny\ntime",
        '722280,"BIRMINGHAM AP",AL,-6.0,33.567,-86.750,189\ntime',
    ],
)
def test_local_time_in_any_language_draws_a_question(read, refusal, header):
    text = hourly(f"{header},speed", *[5] * 6)
    assert "--timezone" in refusal(text)
    assert read(text, timezone="UTC+1").times[0] == "2024-03-15 12:00"


@pytest.mark.parametrize(
    "line",
    [
        "Downloaded 2024-04-01 10:00 CET",
        "Station: BST",
        "Solar time series of Dr LT Smith, EST. 1854",
        "Standard deviation is left out",
        "TEST MAST, EAST SIDE",
        "Local council of Mountain View",
    ],
)
def test_words_that_only_look_like_it_draw_none(read, line):
    assert read(hourly(f"{line}\ntime,speed", 5)).times == ["2024-03-15 13:00"]


def local(zone, first, step="1h", hours=8):
    times = pd.date_range(
        first, pd.Timestamp(first) + pd.Timedelta(hours=hours), freq=step, tz="UTC"
    )
    rows = (f"{time.tz_convert(zone):%Y-%m-%d %H:%M},{n % 9 + 1}" for n, time in enumerate(times))
    return "\n".join(["time,speed", *rows])


@pytest.mark.parametrize("step", ["1h", "10min"])
@pytest.mark.parametrize(
    ("zone", "first"),
    [
        ("Europe/Lisbon", "2022-10-29 22:00"),
        ("America/Chicago", "2023-11-05 03:00"),
        ("Australia/Adelaide", "2024-04-06 12:30"),
    ],
)
def test_a_repeated_autumn_hour_draws_a_question(read, refusal, zone, first, step):
    text = local(zone, first, step)
    assert "went back" in refusal(text)
    assert "replaced" not in read(text, timezone=zone).report


def test_a_correction_on_another_night_does_not(read):
    assert read(
        hourly("time,speed", 5, 6, first="2023-10-22 01:00") + "2023-10-22 02:00,7\n"
    ).speeds == [5, 7]


def test_a_missing_spring_hour_draws_a_warning(read):
    assert "skipped" in read(local("Europe/Paris", "2024-03-30 22:00")).assumptions


def test_a_metar_in_any_column_gives_the_offset_to_try(read, refusal):
    text = hourly("time,speed (kn),remarks", "10,METAR VIDP 150730Z 09010KT")
    assert "--timezone UTC+5:30" in refusal(text)
    assert read(text, timezone="UTC+5:30").times == ["2024-03-15 08:00"]


def test_a_header_may_state_the_order_of_its_dates(read):
    text = "Date ({}),Time (HH:MM),speed\n03/04/2024,13:00,5\n".format
    assert read(text("DD/MM/YYYY")).times == ["2024-04-03 13:00"]
    assert read(text("MM/DD/YYYY")).times == ["2024-03-04 13:00"]


@pytest.mark.parametrize("column", [None, "local_time"])
def test_a_legend_gives_each_column_of_times_its_own_zone(read, column):
    text = "# Units: time in UTC, local_time in Europe/Amsterdam, wind_speed in m/s\n"
    text += "time,local_time,wind_speed\n2024-03-15 13:00,2024-03-15 14:00,9\n"
    assert read(text, time_column=column).times == ["2024-03-15 13:00"]


NOON = "time,speed\n2024-03-15 12:00,9\n"


@pytest.mark.parametrize(
    "text",
    [
        "time,utc_offset_seconds,speed\n2024-03-15 12:00,7200,9\n",
        "time,epoch,speed\n2024-03-15 12:00,1710496800,9\n",
        "time_epoch,time,speed\n1710496800000,2024-03-15 12:00,9\n",
        NOON.replace("time", "Date Time (Central European Time)"),
        f"{NOON}\nAll times are in Central European Time\n",
        f"Offset from UTC: +120 min\n{NOON}",
        f"UTC offset (minutes): 120\n{NOON}",
    ],
)
def test_a_clock_that_the_file_shows_to_be_local_needs_its_zone(read, refusal, text):
    assert "--timezone" in refusal(text)
    assert read(text, timezone="UTC+2").times == ["2024-03-15 10:00"]


def test_a_unix_time_an_hour_away_may_be_the_records_start(read):
    text = "time,epoch,speed\n2024-03-15 12:00,1710500400,9\n"
    assert read(text).times == ["2024-03-15 12:00"]
    assert "--time-column 'epoch'" in read(text).assumptions
    assert read(text, time_column="epoch").times == ["2024-03-15 11:00"]


@pytest.mark.parametrize(
    "preamble", ["Station time zone: America/Chicago\nAll timestamps are UTC", "Offset from UTC: 0"]
)
def test_times_that_are_said_to_be_utc_are_so(read, preamble):
    assert read(f"{preamble}\n{NOON}").times == ["2024-03-15 12:00"]


@pytest.mark.parametrize("zero", ["0", "0.0", "00:00"])
def test_an_offset_of_nothing_is_utc(read, zero):
    assert read(f"time,utc_offset,speed\n2024-03-15 12:00,{zero},9\n").times == ["2024-03-15 12:00"]
