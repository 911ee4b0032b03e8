"""A draft's ladder: its markers, those that are dropped, renumbered or retyped, and its chart."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from rilib.indexing import ladder_report
from rilib.indexing.injections import Injection, split_injections
from rilib.indexing.ladders.ladder_files import find_ladders, read_ladder_files, without_layout
from rilib.indexing.ladders.markers import ladder_markers
from rilib.model.errors import InputError, RilibError
from rilib.model.options import IndexOptions, ReadOptions
from rilib.retention.ladder import Marker
from rilib.retention.scales import carbons_of
from rilib.workbench.charts import with_chart
from rilib.workbench.drafts.draft import Draft
from rilib.workbench.drafts.uploads import keep_upload


class Listed(NamedTuple):
    """A marker as the form shows it. `key` is how `drop_markers` names it."""

    key: str
    marker: Marker
    carbons: int | None


@dataclass(frozen=True)
class Listing:
    markers: list[Listed] = field(default_factory=list)
    scale: str = "alkane"
    injection: Injection | None = None  # if there is only one ladder, which can then be corrected


def listing(draft: Draft, index: IndexOptions) -> Listing:
    """List the markers as the files give them, even if they make no usable ladder; of many ladders, each name once."""
    with suppress(RilibError):  # the job will say why
        readings = read_ladder_files(draft.paths(draft.ladders), draft.read, index)
        runs = [run for reading in readings for run in split_injections(reading)]
        held = [ladder_markers(run, index.scale) for run in runs]
        scale, markers = held[0].scale if held else "alkane", [marker for each in held for marker in each.markers]
        if readings and (not markers or index.first_carbon):
            ladder = find_ladders(readings, index)[0][0].ladder
            scale, markers = ladder.scale, list(ladder.markers)
        if len(runs) > 1:
            markers = list({marker.name: marker for marker in markers}.values())
        names = Counter(marker.name for marker in markers)
        listed = [
            Listed(each.name if names[each.name] == 1 else _timed(each), each, carbons_of(scale, each.index))
            for each in sorted(markers, key=lambda marker: marker.rt_min)
        ]
        return Listing(listed, scale, runs[0] if len(runs) == 1 else None)
    return Listing()


def corrected(draft: Draft, listed: Listing, index: IndexOptions) -> tuple[list[Path], IndexOptions]:
    """The ladder files and options for the job. A marker is renumbered or retyped in a copy of the file."""
    dropped, numbers = draft.fields.all("drop_marker"), _renumbered(draft, listed)
    markers = [
        replace(each.marker, name=f"C{number}" if number else each.marker.name, rt_min=_time(draft, each))
        for number, each in zip(numbers, listed.markers, strict=True)
    ]
    as_read = [(each.carbons, each.marker.rt_min) for each in listed.markers]
    if not listed.injection or as_read == [
        (number, each.rt_min) for number, each in zip(numbers, markers, strict=True)
    ]:
        return draft.paths(draft.ladders), replace(index, drop_markers=dropped)
    content = _as_table(markers, listed.injection, draft.read)
    copy = keep_upload(draft.folder, f"{Path(draft.ladders[0].name).stem} (corrected).tsv", content)
    drops = [_timed(marker) for marker, each in zip(markers, listed.markers, strict=True) if each.key in dropped]
    scale = None if listed.scale == "alkane" else listed.scale
    return draft.paths([copy]), replace(index, drop_markers=drops, first_carbon=(), scale=scale)


def chart(ladders: list[Path], read: ReadOptions, index: IndexOptions) -> tuple[str | None, set[float]]:
    """Draw the ladder, and give the times of its suspect markers. An unusable ladder has neither."""
    read = replace(without_layout(read), unit=None)
    with suppress(RilibError):
        checked, image = with_chart(lambda file: ladder_report.ladder(ladders, plot=file, read=read, index=index))
        return image, {round(row["rt_min"], 6) for row in checked.rows if row["flags"]}
    return None, set()


def _renumbered(draft: Draft, listed: Listing) -> list[int | None]:
    """Each marker's number of carbons after the user's changes. With "and later", a change shifts those that follow."""
    numbers, shift = [], 0
    for each in listed.markers:
        typed = int(_typed_number(draft, f"carbons:{each.key}", f"the carbons of {each.marker.name}", whole=True) or 0)
        if typed and each.carbons and draft.fields.has("and_later"):
            shift = typed - each.carbons
        numbers.append(typed or (each.carbons and each.carbons + shift))
    return numbers


def _time(draft: Draft, listed: Listed) -> float:
    """A marker's time in minutes: the one that the user has typed, or else the file's."""
    typed = _typed_number(draft, f"minutes:{listed.key}", f"the time of {listed.marker.name}")
    return typed or listed.marker.rt_min


def _typed_number(draft: Draft, name: str, what: str, *, whole: bool = False) -> float | None:
    with suppress(RilibError):
        if (number := draft.fields.number(name)) is None or (number > 0 and not (whole and number % 1)):
            return number
    raise InputError(f'"{draft.fields.text(name)}" cannot be {what}. Correct it, or empty it.', code="typed_marker")


def _timed(marker: Marker) -> str:
    return f"{marker.name}={marker.rt_min:.6g}"


def _as_table(markers: list[Marker], run: Injection, read: ReadOptions) -> bytes:
    """Write markers as a table in the original's unit and encoding, so that the same options read it."""
    reading = run.reading
    lines = [["name", "rt" if reading.unit_assumed else f"rt ({reading.unit or 'min'})", "date"]]
    for marker in markers:
        time = f"{marker.rt_min * (60 if reading.unit == 's' else 1):.6f}"
        lines.append([marker.name, time, run.acquired_at or ""])
    width = 3 if run.acquired_at else 2
    return "".join("\t".join(line[:width]) + "\n" for line in lines).encode(read.encoding or "utf-8", "replace")
