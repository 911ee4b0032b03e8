"""Applying curators' merges to the compounds that the labels alone give."""

from collections import defaultdict
from collections.abc import Sequence

from rilib.chemistry.identity.enantiomers import Form
from rilib.chemistry.identity.grouping import name_links
from rilib.chemistry.identity.labels import Label
from rilib.model.decisions import Merge


class Forms:
    """The forms of all substances, as curators join them.

    Each substance is a list of its forms, and is changed in place; one that is merged away is left empty.
    """

    def __init__(self, substances: list[list[Form]], labels: Sequence[Label]) -> None:
        self.by_id = {label.id: label for label in labels}
        self._substance_of = {form: substance for substance in substances for form in substance}
        self._form_of = {label: form for form in self._substance_of for label in form.labels}
        self._namesakes = defaultdict(list)
        for label in self._form_of:
            for name in _names(label):
                self._namesakes[name].append(label)

    def form_for(self, label: Label) -> Form | None:
        """A decision outlasts the import that it was made on, if others still use the name for one compound."""
        if not label.withdrawn:
            return self._form_of[label]
        forms = {self._form_of[namesake] for name in _names(label) for namesake in self._namesakes[name]}
        return forms.pop() if len(forms) == 1 else None

    def substance_of(self, label: Label) -> list[Form]:
        return self._substance_of[self._form_of[label]]

    def merge(self, going: Form, staying: Form) -> None:
        """Its mirror image comes along."""
        if going is not staying:
            self.pool(going, staying)
            self._substance_of[staying].remove(going)
            staying.merged = [*staying.merged, *going.all_labels]
            self._form_of.update(dict.fromkeys(staying.merged, staying))

    def pool(self, going: Form, staying: Form) -> None:
        """Make them forms of one substance."""
        old, new = self._substance_of[going], self._substance_of[staying]
        if old is not new:
            self._substance_of.update(dict.fromkeys(old, new))
            new.extend(old)
            old.clear()


def apply_merges(forms: Forms, merges: Sequence[Merge]) -> None:
    for merge in merges:
        going = forms.form_for(forms.by_id[merge.label])
        if going and (staying := forms.form_for(forms.by_id[merge.into])):
            forms.merge(going, staying)


def _names(label: Label) -> list[tuple[str, str]]:
    return [(link, label.name.configuration) for link in name_links(label)]
