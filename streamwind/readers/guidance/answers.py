"""Providers' answers that were saved as files, and when each was available."""

import json

from streamwind.errors import InputError
from streamwind.network.runs import LONGEST_LEAD_HOURS
from streamwind.readers.diagnostics import ReadReport, quoted
from streamwind.readers.files.archives import UnpackedFile
from streamwind.readers.files.charsets import decode_text
from streamwind.readers.files.table import Table
from streamwind.readers.guidance.met_norway import is_met_norway, met_norway_answer
from streamwind.readers.guidance.open_meteo import (
    is_open_meteo,
    open_meteo_answers,
    open_meteo_table,
)
from streamwind.readers.guidance.points import Answer, SavedAnswer
from streamwind.readers.guidance.steps import Request

# Both providers name one of these within their first lines.
_SIGNS, _SEARCHED_BYTES = (b'"utc_offset_seconds"', b'"updated_at"', b'"reason"'), 4000


def answers_in_json(source: UnpackedFile, request: Request) -> list[SavedAnswer]:
    """No answers if the file is something else."""
    start = source.data[:_SEARCHED_BYTES].replace(b"\0", b"")
    if not start.lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith((b"{", b"[")):
        return []
    if not any(sign in start for sign in _SIGNS):
        return []
    try:
        document = json.loads(decode_text(source.data, "it"))
    except (ValueError, RecursionError) as error:
        if getattr(error, "msg", None) == "Extra data":
            return []  # JSON Lines
        raise InputError(f"it is not valid JSON ({error}); download it again") from None
    report = ReadReport(source.place)
    if is_open_meteo(document):
        answers = open_meteo_answers(document, request.options.speed_column)
        return _from_open_meteo(answers, source.stem, report, request)
    if is_met_norway(document):
        return [_from_met_norway(met_norway_answer(document), source.stem, report, request)]
    if isinstance(document, dict) and document.get("error") is True:
        raise InputError(f"it is Open-Meteo's refusal, {quoted(str(document.get('reason')))}")
    return []


def answers_in_table(
    table: Table, stem: str, report: ReadReport, request: Request
) -> list[SavedAnswer]:
    answers = open_meteo_table(table, request.options.speed_column, request.options.date_order)
    return _from_open_meteo(answers, stem, report, request)


def _from_open_meteo(
    answers: list[Answer], stem: str, report: ReadReport, request: Request
) -> list[SavedAnswer]:
    report.note("format", "Open-Meteo")
    report.note("run", "taken to start at the first hour")
    saved = []
    for number, answer in enumerate(answers, 1):
        if answer.steps["time"].max() - answer.run_time > 3600 * LONGEST_LEAD_HOURS:
            raise InputError(
                f"it spans more than {LONGEST_LEAD_HOURS // 24} days, so it is no single run. "
                "Open-Meteo's historical series join many runs and would let forecasts see the "
                "future; get archived runs with streamwind fetch --from DATE --to DATE"
            )
        lack = "Open-Meteo's answer has no run time, so its first hour stands for it"
        available = answer.run_time + request.delay_seconds(report, lack)
        report.note("speed", f"{answer.source} (--speed-column chooses another)")
        name = f"{stem}-{number}" if len(answers) > 1 else stem
        saved.append(SavedAnswer(answer, available, name, report))
    report.note("warning", "unless it is from the Single Runs API, the delay runs to its download")
    return saved


def _from_met_norway(
    answer: Answer, stem: str, report: ReadReport, request: Request
) -> SavedAnswer:
    report.note("format", "MET Norway")
    report.note("run", "taken to start at updated_at, or at the first hour if that is earlier")
    if request.delay_hours is None:
        report.note("available", "at the end of the first hour, which is that of the download")
        available = max(int(answer.steps["time"].min()) + 3600, answer.published)
    else:
        available = max(answer.run_time + request.delay_seconds(report, ""), answer.published)
    return SavedAnswer(answer, available, stem, report)
