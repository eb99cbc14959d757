import pandas as pd
import pytest


def series(*times, header="time"):
    return f"{header};speed\n" + "".join(f"{time};{n}\n" for n, time in enumerate(times, 1))


@pytest.mark.parametrize(
    "stamp",
    [
        "2024-03-15T13:00:00Z",
        "2024-03-15t13:00:00.000z",
        "2024-03-15 12:59:59.9996",
        "2024-03-15 14:00+01",
        "2024-03-15 18:30:00 +0530",
        "2024-03-15 08:00 UTC-5",
        "2024-03-15 14:00 CET",
        "2024-03-15T14:00+01:00[Europe/Paris]",
        "2024/3/15 13:00",
        "2024. 03. 15. 13:00",
        "15/03/24 13:00",
        "3/15/2024 1:00:00 PM",
        "3/15/2024, 1:00\u202fp.m.",
        "3/15/24 1:00 p",
        "2024-03-15 05:00 PST",
        "15.03.2024 13.00",
        "15-03-2024 13h00",
        "15-Mar-24 13:00",
        "15. März 2024 13:00 Uhr",
        "March 15, 2024 1 PM",
        "Fri, 15 Mar 2024 13:00:00 GMT",
        "15MAR2024:13:00:00",
        "13:00 15/03/2024",
        "2024031513",
        "202403151300",
        "20240315T130000Z",
        "20240315:1300",
        "1710507600",
        "1710507600000",
    ],
)
def test_a_time_is_read_however_it_is_spelt(read, stamp):
    assert read(series(stamp)).times == ["2024-03-15 13:00"]


def test_midnight_may_be_twelve_am_or_twenty_four_or_left_out(read):
    result = read(
        series("2024-03-15 12:00 AM", "2024-03-15 24:00", "2024-03-17", "2024-03-17 1:00")
    )
    assert [time[8:] for time in result.times] == ["15 00:00", "16 00:00", "17 00:00", "17 01:00"]


def test_one_date_settles_the_order_of_all(read):
    result = read(series("03/04/2024 10:00", "13/04/2024 10:00"))
    assert result.times[0] == "2024-04-03 10:00"
    assert "day first" in result.report


def test_an_ambiguous_date_needs_the_option(read, refusal):
    text = series("03/04/2024 10:00", "03/04/2024 11:00")
    assert "--date-order" in refusal(text)
    assert read(text, date_order="dmy").times[0] == "2024-04-03 10:00"
    assert read(text, date_order="mdy").times[0] == "2024-03-04 10:00"


@pytest.mark.parametrize(
    ("first", "second"),
    [("03/04/2024", "04/04/2024"), ("04/03/2024", "04/04/2024"), ("24-04-03", "24-04-04")],
)
def test_running_on_past_midnight_settles_the_order(read, first, second):
    result = read(series(f"{first} 23:00", f"{second} 00:00"))
    assert result.times == ["2024-04-03 23:00", "2024-04-04 00:00"]


def test_dates_that_contradict_each_other_or_the_option_are_refused(refusal):
    assert "'04/14/2024 10:00'" in refusal(series("13/04/2024 10:00", "04/14/2024 10:00"))
    assert "'13/04/2024 10:00'" in refusal(series("13/04/2024 10:00"), date_order="mdy")


def test_one_mistyped_date_does_not_turn_the_others_round(refusal):
    days = [f"04/0{day}/2024 {hour}:00" for day in (1, 2, 3, 4) for hour in (0, 23)]
    assert "--date-order" in refusal(series(*days, "24/04/2024 05:00"))


def test_one_clock_time_with_two_offsets_is_two_hours(read):
    result = read(series("2025-10-26T02:00+02:00", "2025-10-26T02:00+01:00"))
    assert result.times == ["2025-10-26 00:00", "2025-10-26 01:00"]


@pytest.mark.parametrize("newest_first", [False, True])
@pytest.mark.parametrize("step", ["1h", "10min"])
@pytest.mark.parametrize("day", ["2025-03-29", "2025-10-25"])
def test_local_time_runs_unbroken_through_a_change_of_clocks(read, day, step, newest_first):
    hours = pd.date_range(f"{day} 20:00", periods=12, freq="1h", tz="UTC")
    times = pd.date_range(hours[0] - pd.Timedelta("1h"), hours[-1], freq=step)[1:]
    rows = [
        f"{time.tz_convert('Europe/Berlin'):%Y-%m-%d %H:%M},{name},{time.ceil('h').hour}\n"
        for time in times
        for name in "AB"
    ]
    text = "time,station,speed\n" + "".join(rows[::-1] if newest_first else rows)
    table = read(text, timezone="Europe/Berlin").table
    assert list(table["time"]) == list(hours.repeat(2))
    assert list(table["speed"]) == pytest.approx(list(hours.hour.repeat(2)))


def test_a_local_time_that_does_not_exist_is_reported(read):
    text = series("2025-03-30 01:00", "2025-03-30 02:00", "2025-03-30 03:00")
    result = read(text, timezone="europe/berlin")
    assert result.speeds == [1, 3]
    assert "1 at a local time that does not exist: line 3" in result.report


def test_a_repeated_hour_that_comes_once_is_reported_as_a_guess(read):
    result = read(series("2025-10-26 02:00", "2025-10-26 03:00"), timezone="Europe/Berlin")
    assert "the earlier hour taken on line 2" in result.report


@pytest.mark.parametrize(
    "text",
    [
        series("2024-03-15 13:00", header="Time (local)"),
        series("2024-03-15 13:00", header="Zeit MEZ"),
        series("2024-03-15 13:00 IST"),
        "Source,Time Zone\nmodel,-7\n" + series("2024-03-15 13:00"),
        "All values in local time\n" + series("2024-03-15 13:00"),
        "Time zone: (UTC+01:00) Amsterdam, Berlin\n" + series("2024-03-15 13:00"),
    ],
)
def test_times_said_to_be_local_need_a_zone(read, refusal, text):
    assert "--timezone" in refusal(text)
    assert read(text, timezone="GMT+1").times == ["2024-03-15 12:00"]


def test_a_column_of_zones_is_heeded_but_not_one_of_areas(read, refusal):
    text = "time,{},speed\n2024-03-15 13:00,{},5\n".format
    assert read(text("utc_offset", "+02:00")).times == ["2024-03-15 11:00"]
    assert "--timezone" in refusal(text("Time zone", "Europe/Berlin"))
    assert read(text("zone", "WEST")).times == ["2024-03-15 13:00"]


def test_the_hour_is_not_taken_from_another_clock(read):
    text = "date,sunrise,hour,speed\n2024-03-15,06:00,13,5\n"
    assert read(text).times == ["2024-03-15 13:00"]


def test_a_time_with_no_zone_is_utc_and_the_report_says_so(read):
    assert "UTC (assumed" in read(series("2024-03-15 13:00")).report


def test_an_unknown_zone_is_refused_even_if_it_is_not_needed(refusal):
    assert "unknown time zone" in refusal(series("2024-03-15T13:00Z"), timezone="../Berlin")


def test_start_stamps_move_to_the_end_of_their_hour(read):
    times = ("2024-03-15 13:00", "2024-03-15 14:00")
    ends = ["2024-03-15 14:00", "2024-03-15 15:00"]
    assert read(series(*times), stamp="start").times == ends
    assert read(series(*times, header="period_start")).times == ends
    assert read("Times are the beginning of the hour\n" + series(*times)).times == ends


def test_a_logger_that_writes_seconds_late_stays_in_its_hour(read):
    result = read(series("2024-03-15 13:00:02", "2024-03-15 14:00:01", "2024-03-15 15:00:03"))
    assert [time[-5:] for time in result.times] == ["13:00", "14:00", "15:00"]


def test_daily_data_are_refused(refusal):
    assert "hourly" in refusal(series("2024-03-15", "2024-03-16", "2024-03-17"))
    assert "hourly" in refusal(series(*(f"2024-03-1{day} 00:00" for day in range(3))))
    assert "hourly" in refusal("date,h1,h2,h3\n2024-03-15,5,6,7\n2024-03-16,6,7,8\n")


def test_intervals_are_not_taken_for_offsets(refusal):
    assert "intervals" in refusal(series(*(f"2024-03-15 0{h}:00-0{h + 1}:00" for h in range(4))))


def test_the_time_column_can_be_chosen(read):
    text = "a,b,c,speed\n2024-03-15 10:00,2024-03-16,7,5\n"
    assert read(text, time_column="b,c").times == ["2024-03-16 07:00"]
