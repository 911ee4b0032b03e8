"""`split`: two names are different compounds, and stay so."""

from collections.abc import Callable, Sequence

from rilib.chemistry.identity.deriving import Compound
from rilib.chemistry.identity.forms import Sides
from rilib.chemistry.identity.labels import Label
from rilib.chemistry.names.parsing import read_name
from rilib.compounds.refresh import refresh_identities
from rilib.compounds.relatives import split_sides
from rilib.curation.decisions.decide import decided
from rilib.model.decisions import Merge, Split
from rilib.model.errors import InputError
from rilib.model.message import advice, command, parameter
from rilib.model.report import Report
from rilib.store import decisions, labels, records, statements
from rilib.store.compounds import one_compound
from rilib.store.db import Db


def split(db: Db, first: str, second: str, reason: str) -> Report:
    """Of two names of one compound, one leaves it. Two compounds that are apart are kept so."""
    one, other = one_compound(db, first), one_compound(db, second)
    if one.pool_id == other.pool_id:
        staying, leaving = _parted(one, _labels(db, one), first, second)
        description = f"Split {leaving[0].text} from {staying[0].text}"
    else:
        staying, leaving = _labels(db, one), _labels(db, other)
        if any(sides.part(staying, leaving) for sides in split_sides(db)):
            raise InputError(f"{one.name} and {other.name} are kept apart already.")
        description = f"Kept {other.name} apart from {one.name}"
    change = Split([label.id for label in staying], [label.id for label in leaving])
    report = decided(db, change, description, reason)
    report.findings += refresh_identities(db, change.labels)
    stayed, left = (statements.pools_of(db, side) for side in (change.staying, change.leaving))
    if not stayed.isdisjoint(left):
        raise _joined_by_curator(db, one, Sides(staying, leaving))
    compounds = records.by_id(db, Compound, stayed | left)
    report.summary["compounds"] = [
        {"compound_id": each.id, "name": each.name, "cas": each.cas, "inchikey": each.inchikey}
        for each in compounds.values()
    ]
    return report


def _labels(db: Db, compound: Compound) -> list[Label]:
    """Those in use, with its mirror image's."""
    return [each for each in labels.with_ids(db, statements.labels_of_pool(db, compound.pool_id)) if not each.withdrawn]


def _parted(compound: Compound, own: Sequence[Label], first: str, second: str) -> tuple[list[Label], list[Label]]:
    """Those that stay and those that leave. The second name leaves, unless the compound is called by it."""
    ones, others = _called(own, first), _called(own, second)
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


def _called(own: Sequence[Label], text: str) -> list[Label]:
    """By that very spelling, or else by that name."""
    name = read_name(text)
    tests: list[Callable[[Label], bool]] = [
        lambda label: label.text.casefold() == name.text.casefold(),
        lambda label: (label.name.key, label.name.configuration) == (name.key, name.configuration),
    ]
    return next((found for test in tests if (found := list(filter(test, own)))), [])


def _joined_by_curator(db: Db, compound: Compound, sides: Sides) -> InputError:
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
