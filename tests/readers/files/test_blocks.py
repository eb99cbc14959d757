import pytest

from streamwind.readers.files import charsets
from tests.readers.samples import hourly


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_file_reads_the_same_wherever_its_blocks_end(read, monkeypatch, end, encoding):
    rows = [
        f'Île {n % 2},{n},"iced\nup, again"' if n % 3 else f'"Île {n % 2}",{n},' for n in range(40)
    ]
    rows[30] = "A,5,x,too long"
    text = hourly("time,station,speed,note", *rows) + "\nWind speed in knots\n"
    content = text.replace("\n", end).encode(encoding)
    whole = read(content)
    assert len(whole.speeds) == 39
    for size in (401, 457, 502):
        monkeypatch.setattr(charsets, "BLOCK", size)
        parts = read(content)
        assert (parts.table.equals(whole.table), parts.report) == (True, whole.report)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_the_short_cut_for_even_blocks_changes_nothing(read, monkeypatch, end):
    rows = [f"{'NA' if n % 2 else ' 007'},{'' if n % 17 == 5 else n % 30}," for n in range(200)]
    rows[60], rows[90] = "A,5,x,too long", "A,7"
    lines = hourly("time,station,speed,note", *rows).split("\n")
    lines[120:120], lines[160:160] = [""], [" ,,,"]
    whole = read(text := end.join(lines))
    monkeypatch.setattr(charsets, "BLOCK", 300)
    parts = read(text)
    assert (parts.table.equals(whole.table), parts.report) == (True, whole.report)


@pytest.mark.parametrize("repeated", [[], [1], [150]])
def test_one_stations_times_read_the_same_in_blocks(read, monkeypatch, repeated):
    lines = hourly("time,speed", *(f"{5 + n / 100}" for n in range(200))).splitlines()
    text = "\n".join([*lines, *(lines[row] for row in repeated)])
    whole = read(text)
    assert whole.speeds == pytest.approx([5 + n / 100 for n in range(200)])
    monkeypatch.setattr(charsets, "BLOCK", 300)
    parts = read(text)
    assert (parts.table.equals(whole.table), parts.report) == (True, whole.report)
