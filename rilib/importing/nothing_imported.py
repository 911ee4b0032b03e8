"""Why a file gave no value."""

from rilib.importing.screening import IncomingFile
from rilib.model.doubts import Choice, doubt
from rilib.model.errors import Finding
from rilib.model.message import advice, command, parameter

_TOLD_ELSEWHERE = ("imported", "already_imported", "undone")
_REASONS = {
    "no_name": "without a compound's name",
    "no_ri": "without an RI",
    "markers": "that served as markers",
    "marked_excluded": "marked as excluded",
    "guessed": "that rilib named by RI",
    "lesser_hits": "with a better hit for the same peak",
    "bad": "that cannot be used",
}


def why_nothing(file: IncomingFile) -> list[Finding]:
    """No finding for a file that gave values, at this import or an earlier one. It is a doubt if values may be lost."""
    if any(file.counts[outcome] for outcome in _TOLD_ELSEWHERE):
        return []
    counts = {outcome: file.counts[outcome] for outcome in _REASONS if file.counts[outcome]}
    reasons = [f"{count:,} {'row' if count == 1 else 'rows'} {_REASONS[outcome]}" for outcome, count in counts.items()]
    message = f"Nothing was imported: it has only {', and '.join(reasons)}."
    if file.counts["no_ri"] and not file.counts["guessed"]:
        why, choices = _for_lack_of_ris(file)
        return [doubt("nothing_imported", message + why, *choices, as_read="Go on without it", file=file.reading.file)]
    message += _remedy(max(counts, key=counts.__getitem__, default=""))
    return [Finding("warning", "nothing_imported", message, file.reading.file)]


def _remedy(commonest: str) -> str:
    if commonest == "no_name":
        return advice(" If another column holds the names, give ", parameter("column", "compound=HEADER"), ".")
    if commonest == "markers":
        return advice(" If it is the ladder, give it with ", parameter("ladder"), ", beside a run's peak table.")
    return advice(" ", command("inspect"), " shows how it is read.")


def _for_lack_of_ris(file: IncomingFile) -> tuple[str, list[Choice]]:
    """Why its named rows have no RI, and the choices that would give them one."""
    reading = file.reading
    has_times = reading.column("rt_min").notna().any()
    if "is_marker" in file.rows:  # a run, whose RIs come from its times
        if not has_times:
            return " None has a retention time.", []
        why = " Its peaks lie outside the ladder. Check the ladder and the time units."
        return why, [Choice.of("Extrapolate", extrapolate=True)]
    if has_times:
        return " It has retention times: import it as a run, with a ladder.", []
    if reading.column("library_ri").notna().any() and (header := reading.columns.get("library_ri")):
        return f" {header!r} holds a library's RI, not a measured one.", [
            Choice.of("Read it anyway", column=f"ri={header}")
        ]
    return " If a column or key does hold RIs, say which.", []
