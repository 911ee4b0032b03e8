"""`exclude`, `accept`, `merge` and `split`. Each records a decision, which replay.py then carries out."""

from collections.abc import Callable, Sequence

from rilib.chemistry.identity.compound_forms import Sides
from rilib.chemistry.identity.deriving import Compound
from rilib.chemistry.identity.labels import Label
from rilib.chemistry.names.parsing import read_name
from rilib.compounds.matching import split_sides
from rilib.compounds.refresh import refresh_identities
from rilib.curation.curate import curate
from rilib.curation.decisions.selection import in_words, selected
from rilib.curation.flags.rule_names import require_rule
from rilib.model.decisions import Acceptance, AcceptedFlag, Change, Exclusion, Merge, Split
from rilib.model.errors import Finding, InputError, NotFoundError
from rilib.model.message import advice, command, parameter
from rilib.model.record_types import Flag, Source
from rilib.model.report import Report
from rilib.model.requests import AcceptRequest, ExcludeRequest, MergeRequest, SplitRequest
from rilib.store import decisions, flags, labels, measurements, records
from rilib.store.compounds import labels_of_pool, one_compound, pools_of, whole_compound
from rilib.store.db import Db

_SEE_LOG = advice(" ", command("log"), " shows by which decision.")


def decided(db: Db, change: Change, description: str, reason: str) -> Report:
    """Add a decision to the log, and start its report."""
    return Report({"decision_id": decisions.record(db, change, description, reason), "decided": description})


def exclude(db: Db, request: ExcludeRequest) -> Report:
    """Take the chosen values out of use. They stay in the library."""
    values, conditions = selected(db, request.which)
    if not (values := [each for each in values if each.status != "excluded"]):
        raise InputError("These values are excluded already." + _SEE_LOG)
    exclusion = Exclusion([each.measurement_id for each in values])
    return decided(db, exclusion, f"Excluded {in_words(values, conditions)}", request.reason)


def accept(db: Db, request: AcceptRequest) -> Report:
    """Close flags and keep their values, as one decision. Values that were held back now count."""
    chosen = _open_flags(db, request.flags, request.rule, request.source)
    ris = flags.flagged_ris(db, [flag.id for flag in chosen])
    accepted = [AcceptedFlag.of(flag, ris[flag.id]) for flag in chosen]
    made = decided(db, Acceptance(accepted), _accepted_in_words(db, chosen), request.reason).summary
    if set(flags.held_back(db).values()).isdisjoint(flag.id for flag in chosen):
        flags.mark_accepted(db)
    else:
        curate(db)
    rows = [made | {"decided": _accepted_in_words(db, [flag]), "flag_id": flag.id} for flag in chosen]
    return Report({"open_flags": flags.count_open(db), "decision_id": made["decision_id"]}, rows)


def _accepted_in_words(db: Db, accepted: Sequence[Flag]) -> str:
    if len(accepted) == 1:
        return f"Accepted flag {accepted[0].id}: {accepted[0].message}"
    covered = [each for ids in flags.members(db, [flag.id for flag in accepted]).values() for each in ids]
    return f"Accepted {len(accepted):,} flags, on {in_words(measurements.with_ids(db, covered), '')}"


def _open_flags(db: Db, flag_ids: Sequence[int], rule: str | None, source: str | None) -> list[Flag]:
    """Find the open flags that meet every condition given."""
    if not (flag_ids or rule or source):
        others = advice(", or ", parameter("rule"), " or ", parameter("source"))
        raise InputError("Say which flags: give their numbers" + others + ".")
    require_rule(rule)
    source_id = records.find_by_name(db, Source, source).id if source else None
    listed = [records.numbered(db, Flag, flag_id) for flag_id in dict.fromkeys(flag_ids)]
    if closed := [flag for flag in listed if flag.status == "accepted"]:
        raise InputError(f"Flag {closed[0].id} is accepted already." + _SEE_LOG)
    meeting = flags.worst_first(db, status="open", rule=rule, source_id=source_id, phase_family=None)
    ids = {each.flag_id for each in meeting}
    chosen = [flag for flag in listed or records.every(db, Flag) if flag.id in ids]
    if not chosen:
        raise NotFoundError("No open flag meets these conditions." + advice(" ", command("flags"), " lists them."))
    return chosen


def merge(db: Db, request: MergeRequest) -> Report:
    """Make two compounds one, under the name and number of `into`."""
    going, staying = whole_compound(db, request.compound), whole_compound(db, request.into)
    if going.id == staying.id:
        raise InputError(f'"{request.compound}" and "{request.into}" are one compound already: {staying.name}.')
    change = Merge(labels.standing_for(db, going.id), labels.standing_for(db, staying.id))
    report = decided(db, change, f"Merged {going.name} into {staying.name}", request.reason)
    if going.smiles and staying.smiles and going.smiles != staying.smiles:
        both = " and ".join(str(each.inchikey or each.smiles) for each in (going, staying))
        message = f"They have different structures ({both}). If that is news, undo this decision."
        report.findings.append(Finding("warning", "different_structures", message))
    report.findings += refresh_identities(db, change.labels)
    return report


def split(db: Db, request: SplitRequest) -> Report:
    """Declare two names to be different compounds, now and for later imports.

    If the library has them as one compound, one of the names leaves it.
    """
    one, other = one_compound(db, request.first), one_compound(db, request.second)
    if one.pool_id == other.pool_id:
        staying, leaving = _parted(one, _labels_in_use(db, one), request.first, request.second)
        description = f"Split {leaving[0].text} from {staying[0].text}"
    else:
        staying, leaving = _labels_in_use(db, one), _labels_in_use(db, other)
        if any(sides.part(staying, leaving) for sides in split_sides(db)):
            raise InputError(f"{one.name} and {other.name} are kept apart already.")
        description = f"Kept {other.name} apart from {one.name}"
    change = Split([label.id for label in staying], [label.id for label in leaving])
    report = decided(db, change, description, request.reason)
    report.findings += refresh_identities(db, change.labels)
    stayed, left = (pools_of(db, side) for side in (change.staying, change.leaving))
    if not stayed.isdisjoint(left):
        raise _joined_by_curator(db, one, Sides(staying, leaving))
    compounds = records.by_id(db, Compound, stayed | left)
    report.summary["compounds"] = [
        {"compound_id": each.id, "name": each.name, "cas": each.cas, "inchikey": each.inchikey}
        for each in compounds.values()
    ]
    return report


def _labels_in_use(db: Db, compound: Compound) -> list[Label]:
    """List the labels in use of a compound and of its other enantiomer."""
    return [each for each in labels.with_ids(db, labels_of_pool(db, compound.pool_id)) if not each.withdrawn]


def _parted(compound: Compound, own: Sequence[Label], first: str, second: str) -> tuple[list[Label], list[Label]]:
    """Divide a compound's labels into those that stay and those that leave.

    The second name leaves, unless it is the name that the compound is shown by.
    """
    ones, others = _labels_called(own, first), _labels_called(own, second)
    if not ones or not others or not set(ones).isdisjoint(others):
        names = "; ".join(sorted({label.text for label in own}))
        message = f"Give two of the names that values of {compound.name} came under. It has: {names}."
        raise InputError(message + advice(" To move single values, use ", command("correct name"), "."))
    sides = Sides(ones, others)
    if sides.leaves(Label(0, own[0].typed._replace(name=compound.name), read_name(compound.name))):
        ones, others = others, ones
        sides = Sides(ones, others)
    rest = [label for label in own if label not in (*ones, *others)]
    return ones + [each for each in rest if not sides.leaves(each)], others + list(filter(sides.leaves, rest))


def _labels_called(own: Sequence[Label], text: str) -> list[Label]:
    """Find the labels with exactly this spelling or, if there are none, with another spelling of this name."""
    name = read_name(text)
    tests: list[Callable[[Label], bool]] = [
        lambda label: label.text.casefold() == name.text.casefold(),
        lambda label: (label.name.key, label.name.configuration) == (name.key, name.configuration),
    ]
    return next((found for test in tests if (found := list(filter(test, own)))), [])


def _joined_by_curator(db: Db, compound: Compound, sides: Sides) -> InputError:
    """Explain that an earlier merge or synonym holds the two names together, and how to take it back."""
    merges = [
        each
        for each in decisions.of_kind(db, Merge)
        if sides.part(labels.with_ids(db, [each.change.label]), labels.with_ids(db, [each.change.into]))
    ]
    if merges:
        message = f"Decision {merges[-1].id} joined them ({merges[-1].description}). Take it back with "
        return InputError(message + command(f"undo {merges[-1].id}") + ".", code="joined_by_decision")
    message = f"A curator joined them in {compound.name}. Undo that decision; " + command("log") + " shows it."
    return InputError(message + advice(" A synonym goes with ", parameter("remove"), "."), code="joined_by_decision")
