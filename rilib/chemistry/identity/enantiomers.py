"""Splitting one substance's labels into its enantiomers and the form with no stated configuration."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from rilib.chemistry.identity.labels import Label
from rilib.chemistry.names.stereo import OPPOSITE, RACEMIC


@dataclass(slots=True, eq=False)
class Form:
    """One compound in the making: an enantiomer, or the form with no stated configuration."""

    labels: list[Label]
    configuration: str
    merged: Sequence[Label] = ()  # a curator put them here; they have no say in its name

    @property
    def all_labels(self) -> list[Label]:
        return [*self.labels, *self.merged]


def forms_of(labels: list[Label]) -> list[Form]:
    """Descriptors that some label gives together, as (R)-(+)- does, mean the same enantiomer."""
    if len(labels) == 1:
        return [Form(labels, _configuration(labels[0]))]
    by_configuration = defaultdict(list)
    for label in labels:
        by_configuration[_configuration(label)].append(label)
    if len(by_configuration.keys() - {""}) == 1 and not any(label.name.configuration for label in labels):
        return [Form(labels, "")]  # some sources drew one enantiomer, but none says that this matters
    forms: list[Form] = []
    for configuration in sorted(by_configuration, key=lambda each: (-len(each), each)):
        forms = _with(forms, Form(by_configuration[configuration], configuration))
    return forms


def _with(forms: list[Form], new: Form) -> list[Form]:
    """The new form takes in those that share a descriptor with it, unless descriptors would then contradict."""
    sharing = [form for form in forms if set(new.configuration) & set(form.configuration)]
    descriptors = {each for form in (new, *sharing) for each in form.configuration}
    if any(OPPOSITE[each] in descriptors for each in descriptors):
        return [*forms, new]
    joined = Form([label for form in (new, *sharing) for label in form.labels], "".join(sorted(descriptors)))
    return [*(form for form in forms if form not in sharing), joined]


def _configuration(label: Label) -> str:
    """The name's descriptors, and the structure's too unless the name contradicts it. None for a racemate."""
    named, drawn = label.name.configuration, label.evidence.configuration
    if RACEMIC in named or not (named or drawn):
        return ""
    descriptors = set(named)
    if drawn and OPPOSITE[drawn] not in named:
        descriptors.add(drawn)
    return "".join(sorted(descriptors))
