import csv
import io

from tests.support import run_streamwind

NAMES = ["<b>A&B</b>", "=1+1", "'=1+1", "@x", "007", "NA", 'Île "Nord"', "a,b", "'t Zand"]


def test_convert_writes_inert_text_that_reads_back_exactly(save, read):
    rows = io.StringIO()
    csv.writer(rows).writerows(
        [("time", "station", "speed (kn)")]
        + [("2024-03-15 14:00", name.replace("'=", "''="), 30) for name in NAMES]
    )
    original = save(rows.getvalue(), "original.csv")
    run = run_streamwind("convert", original, "--timezone", "Europe/Berlin", encoding="utf-8")

    header, *written = csv.reader(io.StringIO(run.stdout))
    assert header == ["time", "station", "speed", "direction", "gust"]
    assert {row[0] for row in written} == {"2024-03-15T13:00:00Z"}
    assert {row[1] for row in written} == {*NAMES, "''=1+1", "'@x"} - {"=1+1", "@x"}
    assert "kn (by" in run.stderr
    assert read(run.stdout).stations == sorted(NAMES)
    assert read(run.stdout).table.equals(read(original, timezone="Europe/Berlin").table)


def test_a_mistake_exits_2_with_one_message(save):
    run = run_streamwind("convert", save("time,speed\n03/04/2024 10:00,5\n"))
    assert (run.returncode, run.stdout) == (2, "")
    assert run.stderr.count("\n") == 1
    assert "--date-order" in run.stderr
