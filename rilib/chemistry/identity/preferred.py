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


def preferred_name(labels: Sequence[Label], configuration: str) -> str:
    """`configuration` is given where the compound's mirror image is in the library too, so that its name must show it."""
    if labels[0].evidence.conflict:
        return f"{min(label.name.text for label in labels)} (conflicting identifiers)"
    enantiomers = [
        label for label in labels if label.name.configuration and enantiomer_descriptors(label.name.configuration)
    ]
    if enantiomers and (configuration or len(enantiomers) == len(labels)):
        return _best(enantiomers)
    name = well_known_name(labels) or _best([label for label in labels if not label.name.configuration] or labels)
    if not configuration:
        return name
    return (
        f"({configuration[-1]})-{name}"
        if configuration[-1] in "RS"
        else f"{name} (enantiomer {'01'.index(configuration[0]) + 1})"
    )


def well_known_name(labels: Sequence[Label]) -> str | None:
    known = well_known()
    names = [known[key].name for each in labels if (key := each.evidence.known or each.name.key) in known]
    return min(names) if names else None


def preferred_facts(evidence: Sequence[Evidence], configuration: str) -> dict[str, Any]:
    """A compound's CAS number and structure: the sources' own before the dictionary's, and then the commonest."""
    votes = Counter(each.facts.get("inchikey") for each in evidence)

    def rank(each: Evidence) -> tuple[Any, ...]:
        key, vague = each.facts.get("inchikey"), not (each.keys or each.hints)
        other_configuration = bool(each.configuration) != bool(configuration)
        return (
            "inchi" not in each.facts,
            not each.facts,
            each.looked_up,
            other_configuration,
            vague,
            -votes[key],
            str(each.facts),
        )

    best = min(evidence, key=rank)
    given = [each.cas[0] for each in evidence if each.cas]
    numbers = Counter(given or [each.facts["cas"] for each in evidence if each.facts.get("cas")])
    cas = min(numbers, key=lambda each: (-numbers[each], len(each), each), default=None)
    return best.facts | {"cas": cas, "looked_up": best.looked_up}


def _best(labels: Sequence[Label]) -> str:
    if len(labels) == 1:
        return labels[0].name.text
    spellings, keys = Counter(each.name.text for each in labels), Counter(each.name.key for each in labels)

    def rank(label: Label) -> tuple[Any, ...]:
        text = label.name.text
        faults = label.evidence.nameless, len(_UNTIDY.findall(text)), len(re.findall(r"\d+", text)) // 3
        return *faults, not label.evidence.skeletons, -keys[label.name.key], -spellings[text], len(text), text

    return min(labels, key=rank).name.text
