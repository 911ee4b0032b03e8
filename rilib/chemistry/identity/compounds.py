"""Compounds, analytes and synonyms, derived from labels and curators' merges alone."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from rilib.chemistry.identity.grouping import group_labels, name_links
from rilib.chemistry.identity.labels import NO_EVIDENCE, Label
from rilib.chemistry.identity.preferred import preferred_facts, preferred_name, well_known_name
from rilib.chemistry.names.reading import read_name, well_known
from rilib.chemistry.names.stereo import OPPOSITE, RACEMIC, without_configuration

_LONGEST_SYNONYM = 500  # PostgreSQL cannot index long texts


class Compound(NamedTuple):
    id: int
    name: str
    pool_id: int
    cas: str | None = None
    inchi: str | None = None
    inchikey: str | None = None
    smiles: str | None = None
    formula: str | None = None
    exact_mass: float | None = None
    looked_up: bool = False
    withdrawn: bool = False


class Analyte(NamedTuple):
    id: int
    compound_id: int
    name: str
    derivative: str | None
    peak_label: str | None
    pool_id: int
    pool_name: str


class Synonym(NamedTuple):
    compound_id: int
    text: str
    kind: str
    key: str


@dataclass
class Identities:
    """Rows for the tables of those names. A compound's or analyte's id is its smallest label id."""

    compounds: list[Compound] = field(default_factory=list)
    analytes: list[Analyte] = field(default_factory=list)
    synonyms: list[Synonym] = field(default_factory=list)
    analyte_of: dict[int, Analyte] = field(default_factory=dict)  # by label id
    conflicts: dict[int, str] = field(default_factory=dict)  # by label id


@dataclass(slots=True, eq=False)
class _Form:
    """One compound in the making: an enantiomer, or the form with no stated configuration."""

    labels: list[Label]
    configuration: str
    merged: Sequence[Label] = ()  # they belong to it, but have no say in its name


def derive(labels: Sequence[Label], merges: Sequence[tuple[int, int]] = ()) -> Identities:
    """`merges` holds pairs of label ids, oldest first: one of the compound that goes, and one of that which stays."""
    grouping = group_labels([label for label in labels if not label.withdrawn])
    found = Identities(conflicts=grouping.conflicts)
    pools = [_forms(substance) for substance in grouping.substances]
    if merges:
        _merge(pools, merges, labels)
    for pool in pools:
        if len(pool) == 1 and len(pool[0].labels) == 1 and not pool[0].merged:
            _add_alone(found, pool[0].labels[0])
        elif pool:
            _add_pool(found, pool)
    for label in labels:
        if label.withdrawn:  # it keeps a compound of its own, so that the values of an undone import have a name
            _add_alone(found, label)
    return found


def search_keys(label: Label) -> set[str]:
    """Every label that could be joined to this one belongs to a compound that has a synonym with one of these keys."""
    return {key for _, kind, key in _synonyms(label) if kind != "synonym"}


def _forms(labels: list[Label]) -> list[_Form]:
    """Split a substance by configuration. Descriptors that some label gives together, as (R)-(+)- does, mean the same configuration."""
    if len(labels) == 1:
        return [_Form(labels, _configuration(labels[0]))]
    by_configuration = defaultdict(list)
    for label in labels:
        by_configuration[_configuration(label)].append(label)
    if len(by_configuration.keys() - {""}) == 1 and not any(label.name.configuration for label in labels):
        return [_Form(labels, "")]  # some sources drew it in one configuration, but none says that this matters
    forms: list[_Form] = []
    for configuration in sorted(by_configuration, key=lambda configuration: (-len(configuration), configuration)):
        fitting = [form for form in forms if set(configuration) & set(form.configuration)]
        together = "".join(sorted({*configuration, *(each for form in fitting for each in form.configuration)}))
        if any(OPPOSITE[descriptor] in together for descriptor in together):
            fitting, together = [], configuration
        forms = [form for form in forms if form not in fitting]
        forms.append(
            _Form([*by_configuration[configuration], *(each for form in fitting for each in form.labels)], together)
        )
    return forms


def _configuration(label: Label) -> str:
    stated, drawn = label.name.configuration, label.evidence.configuration
    if RACEMIC in stated or not (stated or drawn):
        return ""
    return "".join(sorted({*stated, *("" if not drawn or OPPOSITE[drawn] in stated else drawn)}))


def _merge(pools: list[list[_Form]], merges: Sequence[tuple[int, int]], labels: Sequence[Label]) -> None:
    pool_of = {form: pool for pool in pools for form in pool}
    form_of = {label.id: form for form in pool_of for label in form.labels}
    by_id = {label.id: label for label in labels}
    namesakes = defaultdict(list)  # a merge outlasts the import that it was made on, if others still use the name
    for number in form_of:
        for link in name_links(by_id[number]):
            namesakes[link, by_id[number].name.configuration].append(number)

    def form_for(number: int) -> _Form | None:
        label = by_id[number]
        others = (each for link in name_links(label) for each in namesakes[link, label.name.configuration])
        forms = {form_of[each] for each in (others if label.withdrawn else [number])}
        return forms.pop() if len(forms) == 1 else None

    for one, other in merges:
        if (goes := form_for(one)) and (stays := form_for(other)) and goes is not stays:
            stays.merged = [*stays.merged, *goes.labels, *goes.merged]
            form_of.update({label.id: stays for label in stays.merged})
            old, new = pool_of[goes], pool_of[stays]
            old.remove(goes)
            if old is not new:  # its mirror image comes along
                pool_of.update(dict.fromkeys(old, new))
                new += old
                old.clear()


def _add_alone(found: Identities, label: Label) -> None:
    """A compound that one label names, as most in a large library are."""
    number, derivative, peak = label.id, label.derivative, label.peak_label
    name = preferred_name([label], "")
    if label.evidence is NO_EVIDENCE and not label.withdrawn:
        found.compounds.append(Compound(number, name, number))
    else:
        facts = preferred_facts([label.evidence], label.evidence.configuration)
        found.compounds.append(Compound(number, name, number, **facts, withdrawn=label.withdrawn))
    name += _ending(derivative, peak)
    found.analyte_of[number] = Analyte(number, number, name, derivative, peak, number, name)
    found.analytes.append(found.analyte_of[number])
    if not label.withdrawn:
        _add_synonyms(found, number, _synonyms(label))


def _add_pool(found: Identities, pool: list[_Form]) -> None:
    """The form with no stated configuration comes first; the first to have a derivative and peak carries their consensus."""
    names = {form: preferred_name(form.labels, form.configuration if len(pool) > 1 else "") for form in pool}
    pool = sorted(pool, key=lambda form: (bool(form.configuration), not form.merged, names[form], form.configuration))
    first = pool[0]
    pool_name = names[first] if len(pool) == 1 else well_known_name(first.labels) or without_configuration(names[first])
    pool_id = min(label.id for label in [*first.labels, *first.merged])
    carriers: dict[tuple[str | None, str | None], int] = {}
    for form in pool:
        settled = {label.name.key for label in form.merged}  # by a curator's merge
        labels = sorted([*form.labels, *form.merged], key=lambda label: label.id)
        number = labels[0].id
        own = [label.evidence for label in form.labels if label.evidence.facts or label.evidence.cas]
        facts = preferred_facts(own or [label.evidence for label in labels], form.configuration)
        found.compounds.append(Compound(number, names[form], pool_id, **facts))
        _add_synonyms(found, number, [each for label in labels for each in _synonyms(label)])
        analytes: dict[tuple[str | None, str | None], Analyte] = {}
        for label in labels:
            if (peak := (label.derivative, label.peak_label)) not in analytes:
                carrier, ending = carriers.setdefault(peak, label.id), _ending(*peak)
                analytes[peak] = Analyte(label.id, number, names[form] + ending, *peak, carrier, pool_name + ending)
            found.analyte_of[label.id] = analytes[peak]
            if label.name.key in settled:
                found.conflicts.pop(label.id, None)
        found.analytes += analytes.values()


def _ending(derivative: str | None, peak_label: str | None) -> str:
    return (f", {derivative}" if derivative else "") + (f" [{peak_label}]" if peak_label else "")


def _add_synonyms(found: Identities, compound_id: int, synonyms: list[tuple[str, str, str]]) -> None:
    """Each text once; where it is both a name and a mere synonym, as a name."""
    if len(synonyms) > 1:
        ordered = sorted(synonyms, key=lambda each: each[1:], reverse=True)
        synonyms = list({each[0][:_LONGEST_SYNONYM]: each for each in ordered}.values())
    for text, kind, key in synonyms:
        found.synonyms.append(Synonym(compound_id, text[:_LONGEST_SYNONYM], kind, key))


def _synonyms(label: Label) -> list[tuple[str, str, str]]:
    """The text, kind and key of everything that the label should be found by."""
    evidence = label.evidence
    found = [(label.name.text, "name", label.name.key)]
    if label.typed.synonyms:
        texts = filter(None, map(str.strip, label.typed.synonyms.splitlines()))
        found += [(text, "synonym", read_name(text).key) for text in texts]
    if evidence is NO_EVIDENCE:
        return found
    if evidence.known:
        found.append((well_known()[evidence.known].name, "name", evidence.known))
    numbers = [*evidence.cas, *(each for each in evidence.hints if each[0].isdigit()), evidence.facts.get("cas")]
    keys = [*evidence.aliases, *filter(None, [evidence.facts.get("inchikey")])]
    keys += [each for each in evidence.hints if each[0].isalpha() and all(each[:14] != key[:14] for key in keys)]
    return found + [(each, "cas", each) for each in numbers if each] + [(each, "inchikey", each[:14]) for each in keys]
