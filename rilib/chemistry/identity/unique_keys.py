"""No two compounds have one InChIKey or CAS number: other programs would take them for the same.

Diastereomers whose structure is known only as a connectivity would share one. The compound that it fits best keeps it;
in a tie none does. The others keep their SMILES and formula, and are still found by the key. A curator's word
outranks any fit, and a compound that was split off yields to the one that it left.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from rilib.chemistry.identity.labels import Label
from rilib.chemistry.names.isomers import geometry_of, stereo_words
from rilib.chemistry.names.reading import well_known, well_known_cas

_Fit = tuple[bool, ...]  # the greater, the better


class Holder(NamedTuple):
    """A compound, with the keys that its labels give it."""

    id: int
    pool_id: int
    inchikey: str | None
    cas: str | None
    labels: Sequence[Label]
    stated: Collection[str] = ()  # the kinds of statement that a curator has made about it
    split_off: bool = False


def without_inchikey(holders: Sequence[Holder]) -> set[int]:
    """The ids of those that must do without."""
    return _outranked(holders, lambda holder: holder.inchikey, _fit_of_structure, "structure")


def without_cas(holders: Sequence[Holder]) -> set[int]:
    return _outranked(holders, lambda holder: holder.cas, _fit_of_cas, "cas")


def _outranked(
    holders: Sequence[Holder], key_of: Callable[[Holder], str | None], fit: Callable[[Label], _Fit], kind: str
) -> set[int]:
    by_key = defaultdict(list)
    for holder in holders:
        if key := key_of(holder):
            by_key[key].append(holder)
    return {each for sharing in by_key.values() if len(sharing) > 1 for each in _all_but_the_best(sharing, fit, kind)}


def _all_but_the_best(sharing: list[Holder], fit: Callable[[Label], _Fit], kind: str) -> set[int]:
    """Among enantiomers the best is the one that stands for them all, since achiral phases export that."""
    fits = {holder.id: (not holder.split_off, *max(map(fit, holder.labels), default=())) for holder in sharing}
    of_pool: dict[int, _Fit] = {}
    for holder in sharing:
        of_pool[holder.pool_id] = max(fits[holder.id], of_pool.get(holder.pool_id, ()))
    ranks = {
        each.id: (kind in each.stated, of_pool[each.pool_id], each.id == each.pool_id, fits[each.id])
        for each in sharing
    }
    best, second = sorted(ranks.values(), reverse=True)[:2]
    return {holder for holder, rank in ranks.items() if rank != best or best == second}


def _fit_of_cas(label: Label) -> _Fit:
    """A number that several isomers are given is that of the general name, unless synonyms.csv has it for one."""
    key, evidence = label.name.key, label.evidence
    is_listed = key in map(well_known_cas().get, evidence.cas or [evidence.facts.get("cas", "")])
    return is_listed, not (geometry_of(key) or stereo_words(key)), bool(evidence.cas), *_fit_of_structure(label)


def _fit_of_structure(label: Label) -> _Fit:
    """A structure of this very isomer fits best, the source's own first. Any other best fits a general name."""
    key, evidence = label.name.key, label.evidence
    is_well_known = bool(evidence.known) or key in well_known()
    is_this_isomer = bool(evidence.keys) or any(hint[0].isalpha() for hint in evidence.hints)
    names_no_isomer = not (geometry_of(key) or stereo_words(key))
    if is_this_isomer:
        return True, bool(evidence.keys), is_well_known, not names_no_isomer, bool(evidence.skeletons)
    return False, names_no_isomer, is_well_known, bool(evidence.skeletons)
