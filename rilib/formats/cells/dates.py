"""Convert dates, as instruments and spreadsheets write them, to ISO 8601."""

import re
from datetime import datetime, timedelta

import pandas as pd

from rilib.formats.cells import words
from rilib.formats.cells.headers import folded
from rilib.model.errors import Finding
from rilib.model.message import advice, parameter
from rilib.model.options import DateOrder

_MONTHS = (  # how each month's name begins in English, German, French, Spanish and Portuguese
    "jan|ene", "feb|fev", "mar|mrz|maer", "apr|avr|abr", "may|mai", "jun|juin",
    "jul|juil", "aug|aou|ago", "sep|set", "oct|okt|out", "nov", "dec|dez|dic",
)  # fmt: skip
_TIME = re.compile(
    r"t?(?<!\d)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?(?: ?([ap])\.? ?m\b\.?)?"
    r"(?: ?(?:z|utc|gmt|\(?(?:utc|gmt)?[+-]\d\d:?\d\d\)?)$)?"
)
_HALVES = {"a": "上午|午前|오전", "p": "下午|午後|오후"}  # a.m. and p.m. in Chinese, Japanese and Korean
_YEAR_FIRST = re.compile(r"(?<!\d)(?P<year>(?:19|20)\d\d)([-_.]?)(?P<month>\d\d)\2(?P<day>\d\d)(?!\d)")
_DAY_FIRST = re.compile(r"(?<!\d)(?P<day>\d\d?)\.(?P<month>\d\d?)\.(?P<year>(?:19|20)\d\d)(?!\d)")
_EXCEL_EPOCH = datetime(1899, 12, 30)


def iso_dates(column: pd.Series, order: DateOrder | None, file: str) -> tuple[pd.Series, list[Finding]]:
    """Read a column of dates. One that is unreadable, or could be either of two days, is left missing and reported."""
    typed = [cell for cell in dict.fromkeys(words.cells_of(column)) if isinstance(cell, str) and words.plain(cell)]
    if not order and all(re.match(r"\s*\d\d?\.\d\d?\.\d", cell) for cell in typed):
        order = "dmy"  # nobody writes month.day.year
    orders: list[DateOrder] = [order] if order else ["dmy", "mdy"]
    readings = [{cell: _iso(cell, each) for cell in typed} for each in orders]
    counts = [sum(map(bool, reading.values())) for reading in readings]
    best = [reading for reading, count in zip(readings, counts, strict=True) if count == max(counts)]
    if named := date_in_name(file):
        best = [reading for reading in best if any((each or "").startswith(named) for each in reading.values())] or best
    unsure = [cell for cell in typed if best[0][cell] != best[-1][cell]]
    unread = [cell for cell in typed if not best[0][cell] and not best[-1][cell]]
    findings = []
    if unsure:
        message = f"The date {unsure[0]!r} may have its day or its month first, so such dates were left out."
        remedy = advice(" Say which with ", parameter("date_order", "dmy"), " or ", parameter("date_order", "mdy"), ".")
        findings.append(Finding("warning", "ambiguous_date", message + remedy, file))
    if unread:
        message = f"{unread[0]!r} is not a date, so it was left out. Write dates as 2024-03-31."
        findings.append(Finding("warning", "bad_date", message, file))
    if any(_from_utc(cell) for cell in typed):
        findings.append(utc_note(file))
    sure = {cell: date for cell, date in best[0].items() if date == best[-1][cell]}
    return words.per_distinct(column, sure.get), findings


def lab_time(stamp: str) -> tuple[str | None, bool]:
    """Read an ISO 8601 stamp by the lab's clock, and say whether it was in UTC. 1970 and before stand for no date.

    A stamp with another offset shows the lab's clock already. One in UTC is brought to this computer's time zone.
    """
    try:
        moment = datetime.fromisoformat(stamp)
        in_utc = moment.utcoffset() == timedelta(0)
        local = moment.astimezone() if in_utc else moment
    except (ValueError, OverflowError, OSError):
        return None, False
    if not 1970 < moment.year <= 2200:
        return None, False
    return local.replace(tzinfo=None).isoformat(timespec="seconds"), in_utc


def utc_note(file: str) -> Finding:
    return Finding("info", "utc_stamp", "Its time is stamped in UTC, and was read in this computer's time zone.", file)


def _from_utc(cell: str) -> str | None:
    local, in_utc = lab_time(re.sub(r" ?(?:UTC|GMT)$", "Z", cell.strip().upper()))
    return local if in_utc else None


def shown_order(text: str) -> DateOrder | None:
    """The order of day and month, if the dates anywhere in the text, such as 12/30/2019, allow only one."""
    dates = re.findall(r"(?<![\d/])(\d\d?)/(\d\d?)/(?:19|20)\d\d\b", text)
    day_first, month_first = (any(int(date[part]) > 12 for date in dates) for part in (0, 1))
    if day_first == month_first:
        return None
    return "dmy" if day_first else "mdy"


def date_in_name(file: str) -> str | None:
    """The date in a file's name, written as 2026-03-31, 2026_03_31, 20260331 or 31.03.2026."""
    found = _YEAR_FIRST.search(file) or _DAY_FIRST.search(file)
    return _iso(f"{found['year']}-{found['month']}-{found['day']}", "dmy") if found else None


def _iso(cell: str, order: DateOrder) -> str | None:
    if local := _from_utc(cell):
        return local
    text = folded(cell).strip()[:80]
    if re.fullmatch(r"[2-6]\d{4}([.,]\d+)?", text):  # a spreadsheet's day number
        moment = _EXCEL_EPOCH + timedelta(seconds=round(float(text.replace(",", ".")) * 86400))
        return moment.isoformat() if len(text) > 5 else moment.date().isoformat()
    clock = _TIME.search(text)
    try:
        day = datetime(*_year_month_day(_TIME.sub(" ", text).strip(), order))
        if not clock:
            return day.date().isoformat()
        half = clock[4] or next((half for half, said in _HALVES.items() if re.search(said, cell)), None)
        hour = int(clock[1]) % 12 + 12 * (half == "p") if half else int(clock[1])
        return day.replace(hour=hour, minute=int(clock[2]), second=int(clock[3] or 0)).isoformat()
    except (ValueError, OverflowError):
        return None


def _year_month_day(text: str, order: DateOrder) -> tuple[int, int, int]:
    parts = (
        list(compact.groups()) if (compact := re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text)) else re.findall(r"\d+", text)
    )
    named = [
        at for word in re.findall("[a-z]{3,}", text) for at, start in enumerate(_MONTHS, 1) if re.match(start, word)
    ]
    if named:
        day, year = reversed(parts) if parts and len(parts[0]) == 4 else parts
        month = str(named[-1])
    elif parts and len(parts[0]) == 4:
        year, month, day = parts
    elif order == "dmy":
        day, month, year = parts
    else:
        month, day, year = parts
    if len(year) == 2:
        year = ("19" if int(year) > 68 else "20") + year
    if not 1950 <= int(year) <= 2200:
        raise ValueError(year)
    return int(year), int(month), int(day)
