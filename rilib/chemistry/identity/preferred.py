"""Which of its labels' names and structures a compound is shown with. The labels' order plays no part."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

from rilib.chemistry.identity.labels import Evidence, Label
from rilib.chemistry.names.reading import well_known
from rilib.chemistry.names.stereo import enantiomer_descriptors

# What a careful author would not print: index style, stray spaces, Latin for Greek, a lost final e, "nerol acetate".
_UNTIDY = re.compile(
    r", |[<>=]|[(\[][-\w ]{7,}[)\]]$|[^a-zA-Z)\]\d]$|\d\.\d+-"
    r"|(?:^|-)[abgnty]-|(?<![(,\d])\b[EZ]-|\d[EZ]-"
    r"|[aeo]n$|ol \w+ate$|yl\w{4,}ate$|\w(?:oxide|hydrate)$"
    r"|\b(?:iso|neo|di|allo)[- ][a-z]|(?:hydro|\d-\w+yl) (?!\w+ate|\d|ether|alcohol)"
)
_NUMBERS_PER_FAULT = 3  # a name full of locants is a systematic one, and a trivial name reads better


def preferred_name(labels: Sequence[Label], configuration: str) -> str:
    """`configuration` is given where the mirror image is in the library too, so that the name must show it."""
    if labels[0].evidence.conflict:
        return f"{min(label.text for label in labels)} (conflicting identifiers)"
    enantiomers = [label for label in labels if enantiomer_descriptors(label.name.configuration)]
    if enantiomers and (configuration or len(enantiomers) == len(labels)):
        return best_name(enantiomers)
    name = well_known_name(labels) or best_name([label for label in labels if not label.name.configuration] or labels)
    return _with_configuration(name, configuration) if configuration else name


def well_known_name(labels: Sequence[Label]) -> str | None:
    known = well_known()
    names = [known[key].name for label in labels if (key := label.evidence.known or label.name.key) in known]
    return min(names) if names else None


def preferred_facts(evidence: Sequence[Evidence], configuration: str) -> dict[str, Any]:
    """Fields for a Compound: the sources' own structure and CAS number before the dictionary's, then the commonest."""
    votes = Counter(each.facts.get("inchikey") for each in evidence)

    def rank(each: Evidence) -> tuple[Any, ...]:
        other_form = bool(each.configuration) != bool(configuration)
        isomer_left_open = not (each.keys or each.hints)
        return (
            "inchi" not in each.facts,
            not each.facts,
            each.looked_up,
            other_form,
            isomer_left_open,
            -votes[each.facts.get("inchikey")],
            str(each.facts),  # so that a tie does not go by order
        )

    best = min(evidence, key=rank)
    return best.facts | {"cas": _preferred_cas(evidence), "looked_up": best.looked_up}


def given_facts(evidence: Sequence[Evidence], configuration: str) -> dict[str, Any]:
    """The same without what was looked up: for a name that was split off, that was the other compound's."""
    own = [each for each in evidence if not each.looked_up]
    facts = preferred_facts(own, configuration) if own else {}
    return facts | {"cas": _preferred_cas([each for each in evidence if each.cas])}


def _preferred_cas(evidence: Sequence[Evidence]) -> str | None:
    """The commonest, and then the lowest, of those that the sources give, or else of those that were looked up."""
    given = [each.cas[0] for each in evidence if each.cas]
    votes = Counter(given or [each.facts["cas"] for each in evidence if each.facts.get("cas")])
    return min(votes, key=lambda number: (-votes[number], len(number), number), default=None)


def _with_configuration(name: str, configuration: str) -> str:
    """For an enantiomer that only its structure tells: as R or S if it has one centre, or else by number."""
    if configuration[-1] in "RS":
        return f"({configuration[-1]})-{name}"
    return f"{name} (enantiomer {'01'.index(configuration[0]) + 1})"


def best_name(labels: Sequence[Label]) -> str:
    """The tidiest, then one that a structure bears out, then the commonest, then the shortest."""
    if len(labels) == 1:
        return labels[0].text
    spellings, keys = Counter(each.name.text for each in labels), Counter(each.name.key for each in labels)

    def rank(label: Label) -> tuple[Any, ...]:
        text = label.text
        return (
            (label.evidence.nameless or label.is_unnamed) and not label.evidence.called,
            label.is_unnamed,
            len(_UNTIDY.findall(text)),
            len(re.findall(r"\d+", text)) // _NUMBERS_PER_FAULT,
            not label.evidence.skeletons,
            -keys[label.name.key],
            -spellings[text],
            len(text),
            text,
        )

    return min(labels, key=rank).text
