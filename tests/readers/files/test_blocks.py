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
