from pathlib import Path

import pytest

from tests.readers.files.test_file_types import zipped

XLS = (Path(__file__).parent / "wind.xls").read_bytes()


def ods(*rows):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    forms = {
        float: '"float" office:value="{}">',
        tuple: '"date" office:date-value="{0[0]}">',
        str: '"string"><text:p>{}</text:p>',
    }
    cell = "<table:table-cell office:value-type={}</table:table-cell>".format
    lines = ["".join(cell(forms[type(value)].format(value)) for value in row) for row in rows]
    body = "".join(f"<table:table-row>{line}</table:table-row>" for line in lines)
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="wind">{body}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    parts = {"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content}
    return zipped(**parts, **{"META-INF/manifest.xml": "<manifest/>"})


ODS = ods(
    ["Time", "Station", "Speed"],
    [("2024-03-15T23:00:00",), 260.0, 5.5],
    [("2024-03-16",), 260.0, 6.0],
)


@pytest.mark.parametrize("content", [XLS, ODS], ids=["xls", "ods"])
def test_other_spreadsheets_are_read_like_xlsx(read, content):
    result = read(content)
    assert result.times == ["2024-03-15 23:00", "2024-03-16 00:00"]
    assert (result.stations, result.speeds) == (["260"] * 2, [5.5, 6])


def test_a_damaged_one_is_refused_by_name(refusal):
    assert "mast.csv" in refusal(XLS[:600] + "Workbook".encode("utf-16-le"))
