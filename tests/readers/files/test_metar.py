import pytest

ONE, TWO = "EIDW 151230Z 09010G20KT 9999 FEW030 08/04 Q1015", "EIDW 151330Z AUTO VRB03MPS CAVOK"


@pytest.mark.parametrize(
    "text",
    [
        f"# Query made at 04/01/2024\n\n202403151230 METAR {ONE}=\n202403151330 SPECI {TWO}=\n",
        f"2024/03/15 12:30\n{ONE}\n\n2024/03/15 13:30\n{TWO}\n",
        f"EIDW,2024,03,15,12,30,METAR {ONE}=\nEIDW,2024,03,15,13,30,METAR COR {TWO}=\n",
        f"station,valid,metar\nDUB,2024-03-15 07:30,{ONE}\nDUB,2024-03-15 08:30,{TWO}\n",
        f'time;report\n"15.03.2024 12:30";"{ONE}"\n"15.03.2024 13:30";"{TWO}"\n',
        f"SA 15/03/2024 13:30->METAR {TWO}=\nSA 15/03/2024 12:30->METAR {ONE}\n    NOSIG=\n",
        f"2024-03-15\n{ONE}\n{TWO}\nEIDW 151400Z NIL\nTAF EIDW 151100Z 1512/1612 27040KT\n",
    ],
)
def test_raw_reports_are_read_however_they_are_dated(read, text):
    result = read(text)
    assert (result.times, result.stations) == (
        ["2024-03-15 13:00", "2024-03-15 14:00"],
        ["EIDW"] * 2,
    )
    assert (result.speeds, result.directions, result.gusts) == (
        [5.14, 3],
        [90, None],
        [10.29, None],
    )


def test_undated_reports_take_their_month_from_the_files_name(read, refusal, save):
    text = "KJFK 312251Z 00000KT\nKJFK 010051Z 18010KT\n"
    assert "metar_2024-03.txt" in refusal(text)
    assert read(save(text, "metar_2024-03.txt")).times == ["2024-03-31 23:00", "2024-04-01 01:00"]
