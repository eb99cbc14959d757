import gzip
import io
import zipfile
from datetime import date, datetime, time, timedelta

import openpyxl
import pandas as pd
import pytest

CLEAN = "time,station,speed\n2024-03-15T13:00:00Z,Île,5.5\n2024-03-15T14:00:00Z,Île,6\n"


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(**sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


FRAME = pd.read_csv(io.StringIO(CLEAN), parse_dates=["time"])
SAVED = {
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "quoted decimal comma": CLEAN.replace("5.5", '"5,5"'),
    "padded": CLEAN.replace(",", " , ").replace("Île", '"Île"'),
    "old mac": CLEAN.replace("\n", "\r"),
    "empty rows": CLEAN.replace("\n", ",,\r\n,,,,\r\n\r\n") + "\x1a",
    "gzip": gzip.compress(CLEAN.encode()),
    "zip": zipped(**{"a/wind.csv.gz": gzip.compress(CLEAN.encode()), "README": "Some wind."}),
    "parquet": FRAME.to_parquet(),
    "parquet with an index": FRAME.set_index("time").to_parquet(),
    "json lines": FRAME.to_json(orient="records", lines=True, date_format="iso"),
    "json": FRAME.to_json(orient="records", date_format="iso", indent=2),
    "xlsx": workbook(
        notes=[["Measured on the pier"]],
        wind=[
            ["Wind"],
            [],
            [None, "Date", "Time", "Station", "Speed"],
            [None, date(2024, 3, 15), time(13), "Île", 5.5],
            [None, date(2024, 3, 15), time(14), "Île", 6],
        ],
    ),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_the_result_is_the_same_however_the_file_was_saved(read, content):
    result = read(content)
    assert result.times == ["2024-03-15 13:00", "2024-03-15 14:00"]
    assert (result.stations, result.speeds) == (["Île"] * 2, [5.5, 6])
    assert "2 kept, 0 dropped" in result.report


@pytest.mark.parametrize(
    ("page", "header", "station"),
    [
        ("cp1250", "Prędkość wiatru", "Łeba Białogóra"),
        ("cp1251", "Скорость ветра", "Мурманск"),
        ("cp932", "風速", "えりも岬"),
        ("cp1252", "Windgeschwindigkeit", "Süßen Großglockner"),
    ],
)
def test_a_code_page_is_guessed_and_said_to_be(read, page, header, station):
    result = read(f"time;station;{header}\n2024-03-15 13:00;{station};5\n".encode(page))
    assert result.stations == [station]
    assert "a guess" in result.report


def test_a_column_option_settles_the_code_page(read):
    text = "čas;Větřík\n2024-03-15 13:00;5\n"
    assert read(text.encode("cp1250"), speed_column="Větřík").speeds == [5]


def test_one_bad_byte_does_not_change_the_encoding(read):
    result = read(CLEAN.encode() + b"\xff,x,1\n")
    assert result.stations == ["Île"] * 2


def test_each_sheet_of_wind_is_a_station(read):
    rows = [["time", "speed"], [datetime(2024, 3, 15, 13), 5]]
    assert read(workbook(North=rows, South=rows)).stations == ["North", "South"]


def test_a_workbooks_hour_24_ends_its_day(read):
    day = date(2024, 3, 15)
    rows = [["date", "hour", "speed"], *([day, timedelta(hours=h), 5] for h in (22, 23, 24))]
    assert read(workbook(wind=rows)).times[1:] == ["2024-03-15 23:00", "2024-03-16 00:00"]


def test_a_folder_is_read_whole_and_says_what_it_passed_over(read, save):
    save(CLEAN, "all/2024/a.csv")
    save("time,speed\n2024-03-15 13:00,7\n", "all/pier.txt")
    save(b"\0\1\2" * 99, "all/.DS_Store")
    result = read(save("station,latitude,longitude\npier,1,2\n", "all/stations.csv").parent)
    assert result.stations == ["pier", "Île", "Île"]
    assert result.report.count("skipped") == 1


def test_an_ambiguous_file_in_a_folder_is_not_passed_over(refusal, save):
    save(CLEAN, "all/a.csv")
    assert "b.csv" in refusal(save("time,speed\n03/04/2024 10:00,5\n", "all/b.csv").parent)


def test_bad_rows_are_dropped_with_their_reasons_and_lines(read):
    result = read(
        "# note\ntime,station,speed,direction\n\n"
        "2024-03-15 10:00,A,5,90\n"
        "2024-02-30 11:00,A,5,90\n"
        '2024-03-15 12:00,A,"5,90\n'
        "2024-03-15 13:00,A,5,5,90\n"
        "2024-03-15 14:00,,5,90\n"
        "2024-03-15 15:00,A,6,90\n"
        "2024-03-15 16:00,A,1"
    )
    assert result.speeds == [5, 6]
    reasons = (
        "time: line 5",
        "speed: line 6",
        "quotes?): line 7",
        "station: line 8",
        "short: line 10",
    )
    assert all(reason in result.report for reason in reasons), result.report


def test_a_bad_json_line_loses_only_itself(read):
    result = read(SAVED["json lines"] + '{"time": "2024-\n')
    assert result.speeds == [5.5, 6]
    assert "line 3" in result.report


def test_unquoted_decimal_commas_are_refused(refusal):
    rows = "".join(f"2024-03-15 {hour}:00,5{',5' * (hour > 3)}\n" for hour in range(24))
    assert "more cells than the header" in refusal("time,speed\n" + rows)


def test_joined_files_are_read_only_if_their_headers_agree(read, refusal):
    second = CLEAN.replace("03-15", "03-16")
    assert read(CLEAN + second).speeds == [5.5, 6] * 2
    assert "line 4 is another header" in refusal(CLEAN + second.replace("speed", "speed (kn)"))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"time,station,speed\n", "no table of data"),
        (bytes(range(256)) * 9, "not text"),
        (b"\xd0\xcf\x11\xe0", "save it as xlsx"),
        (SAVED["gzip"][:-9], "cannot be unpacked"),
        (SAVED["parquet"][:-9], "Parquet"),
        (zipped(), "no observations"),
        (gzip.compress(gzip.compress(gzip.compress(SAVED["gzip"]))), "nested"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_table_is_refused_by_name(refusal, content, cause):
    message = refusal(content)
    assert cause in message
    assert "mast.csv" in message


def test_a_missing_file_is_refused(refusal, tmp_path):
    assert "No such file" in refusal(tmp_path / "absent.csv")


@pytest.mark.parametrize("kind", ["gzip", "zip", "xlsx", "nested"])
def test_an_archive_that_unpacks_too_far_is_refused(refusal, kind):
    megabyte = b"0" * 1_000_000
    if kind in ("zip", "xlsx"):
        bomb = zipped(**{"xl/workbook.xml" if kind == "xlsx" else "a.csv": megabyte * 60})
    else:
        bomb = gzip.compress(megabyte) * 60
    assert "too large" in refusal(zipped(a=bomb) if kind == "nested" else bomb)
