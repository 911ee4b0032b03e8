"""Finds the measurements that a decision is about."""

from collections import Counter
from collections.abc import Sequence

from rilib.curation.flags.rule_names import CAUSES, require_rule
from rilib.model.doubts import Choice, DoubtError, doubt
from rilib.model.errors import InputError, NotFoundError
from rilib.model.message import advice, joined, parameter
from rilib.model.options import Selection, iso_day
from rilib.model.record_types import Flag, Import, Measurement, Method, Run, Source
from rilib.model.wording import first_few
from rilib.store import flags, measurements, records
from rilib.store.compounds import one_compound, peaks_named
from rilib.store.db import Db
from rilib.store.methods import resolve_phase


def selected(db: Db, which: Selection) -> tuple[list[Measurement], str]:
    """Find the values in force that meet every condition given.

    Also return in words those conditions that the values' names and sources do not show.
    """
    for each in which.measurements:
        records.require(db, "measurement", each)
    compound = one_compound(db, which.compound) if which.compound else None
    peaks = peaks_named(db, compound, which.compound or "") if compound else []
    source = records.find_by_name(db, Source, which.source) if which.source else None
    run = None if which.run is None else records.numbered(db, Run, which.run)
    imported = None if which.import_id is None else records.numbered(db, Import, which.import_id)
    flag_ids = which.flag if isinstance(which.flag, Sequence) else [] if which.flag is None else [which.flag]
    chosen = [records.numbered(db, Flag, each) for each in flag_ids]
    require_rule(which.rule)
    method = records.find_by_name(db, Method, which.method) if which.method else None
    family = resolve_phase(db, which.phase).family if which.phase else None
    since, until = iso_day("since", which.since), iso_day("until", which.until)
    whose = [compound and f"of {which.compound if peaks else compound.name}", source and f"from {source.name}"]
    circumstances = [
        method and f"by {method.name}",
        family and f"on {family}",
        since and f"run since {since}",
        until and f"run until {until}",
        run and f"in run {run.id} ({run.sample})",
        imported and f"in import {imported.id} ({imported.file_name})",
        f"under {'flags' if chosen[1:] else 'flag'} {first_few(flag.id for flag in chosen)}" if chosen else None,
        which.side and f"on side {which.side}",
        which.rule and f'under the open flags "{CAUSES[which.rule].title}"',
    ]
    words = [each for each in (*whose, *circumstances) if each]
    if not words and not which.measurements:
        options = joined(", ", map(parameter, ["flag", "rule", "run", "import", "source", "method"]))
        others = advice(", or ", options, " or ", parameter("compound"))
        raise InputError("Say which values: give their numbers" + others + ".")
    found = measurements.in_force(
        db,
        ids=which.measurements or None,
        compound_id=compound.id if compound else None,
        source_id=source.id if source else None,
        method_id=method.id if method else None,
        phase_family=family,
        since=since,
        until=until,
        run_id=which.run,
        import_id=which.import_id,
        flag_ids=flag_ids or None,
        rule=which.rule,
    )
    found = [each for each in found if not peaks or each.analyte_id in peaks]
    found = _on_one_side(db, found, flag_ids, which)
    if not found:
        where = " and ".join(words) or "among these: they were replaced, or their import was undone"
        raise NotFoundError(f"No value in force is {where}.")
    return found, " ".join(each for each in circumstances if each)


def _on_one_side(db: Db, values: list[Measurement], flag_ids: Sequence[int], which: Selection) -> list[Measurement]:
    """Narrow the values to the side of a flag that the curator chose.

    A flag has sides when it cannot tell which values are wrong. A selection that takes all its sides is refused.
    """
    with_sides = flags.sides_among(db, flag_ids, which.rule)
    if which.side is not None:
        if len(flag_ids) != 1 or not with_sides.keys() >= set(flag_ids):
            raise InputError(parameter("side") + " goes with one " + parameter("flag") + " that has sides.")
        if which.side not in (sides := with_sides[flag_ids[0]]).values():
            raise InputError(f"Flag {flag_ids[0]} has the sides 1 to {max(sides.values())}, and no side {which.side}.")
        return [each for each in values if sides[each.measurement_id] == which.side]
    ids = {each.measurement_id for each in values}
    undecided = [
        flag_id
        for flag_id, sides in with_sides.items()
        if {side for each, side in sides.items() if each in ids} == set(sides.values())
    ]
    if undecided and list(flag_ids) == undecided[:1]:
        sides_in_words = enumerate(records.numbered(db, Flag, undecided[0]).sides, 1)
        n = Counter(side for each, side in with_sides[undecided[0]].items() if each in ids)
        choices = [
            Choice.of(f"The wrong side is {words} ({n[side]:,} of {n.total():,} values)", side=side)
            for side, words in sides_in_words
        ]
        evidence = f"Flag {undecided[0]} cannot tell which side is wrong."
        raise DoubtError([doubt("which_side", evidence, *choices, as_read=None)])
    if undecided:
        raise InputError(
            f"Some of these flags cannot tell which side is wrong: {first_few(undecided, 10)}. Take each by itself"
            + advice(", with ", parameter("flag"), " and ", parameter("side"))
            + ", and choose a side.",
            code="which_side",
        )
    return values


def in_words(values: Sequence[Measurement], circumstances: str) -> str:
    """Name the values for the log, such as "3 values of limonene, myrcene from Lab A" or "myrcene at 990.0 from …"."""
    names, sources = (first_few(dict.fromkeys(getattr(each, field) for each in values)) for field in ("name", "source"))
    if len(values) > 1:
        return f"{len(values):,} values of {names} from {sources} {circumstances}".strip()
    (value,) = values
    ri = "" if value.ri is None else f" at {value.ri:.1f}"
    return f"{value.name_as_typed}{ri} from {sources} (value {value.measurement_id})"
