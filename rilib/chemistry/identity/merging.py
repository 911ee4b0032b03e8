"""Applying curators' merges to the compounds that the labels alone give."""

from collections import defaultdict
from collections.abc import Sequence

from rilib.chemistry.identity.enantiomers import Form
from rilib.chemistry.identity.grouping import name_links
from rilib.chemistry.identity.labels import Label
from rilib.model.decisions import Merge


def apply_merges(substances: list[list[Form]], merges: Sequence[Merge], labels: Sequence[Label]) -> None:
    """Each substance is a list of its forms, and is changed in place; one that is merged away is left empty."""
    substance_of = {form: substance for substance in substances for form in substance}
    form_of = {label.id: form for form in substance_of for label in form.labels}
    by_id = {label.id: label for label in labels}
    namesakes = defaultdict(list)
    for label_id in form_of:
        for name in _names(by_id[label_id]):
            namesakes[name].append(label_id)

    def form_for(label: Label) -> Form | None:
        """A merge outlasts the import that it was made on, if others still use the name for one compound."""
        if not label.withdrawn:
            return form_of[label.id]
        forms = {form_of[label_id] for name in _names(label) for label_id in namesakes[name]}
        return forms.pop() if len(forms) == 1 else None

    for merge in merges:
        going = form_for(by_id[merge.label])
        staying = going and form_for(by_id[merge.into])
        if not going or not staying or going is staying:
            continue
        staying.merged = [*staying.merged, *going.all_labels]
        form_of.update({label.id: staying for label in staying.merged})
        old, new = substance_of[going], substance_of[staying]
        old.remove(going)
        if old is not new:  # its mirror image comes along
            substance_of.update(dict.fromkeys(old, new))
            new.extend(old)
            old.clear()


def _names(label: Label) -> list[tuple[str, str]]:
    return [(link, label.name.configuration) for link in name_links(label)]
