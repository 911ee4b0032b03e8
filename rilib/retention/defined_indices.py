"""Which of a library's compounds are a scale's own markers, and so have their index by definition."""

import re
from collections.abc import Mapping

from rilib.model.doubts import Choice, Doubt, doubt
from rilib.retention.scales import SERIES, index_of
from rilib.retention.series import read_name

# Reading a name is slow, so only those are read that could be a marker's. None has a locant, as in 3-methyldecane.
_MAYBE_MARKER = {
    "alkane": re.compile(r"an[eo]?\b|c-?\d{1,3}(?!\d)", re.IGNORECASE),
    "fame": re.compile(r"meth?[iy]l|fame|\d:0", re.IGNORECASE),
    "pah": re.compile(r"ene?\b", re.IGNORECASE),
}
_LOCANT = re.compile(r"(?:^|yl-|[ae]n-)\d[\d,]*-[a-z]{2}", re.IGNORECASE)
_MEANINGS = {
    "fame": "On the fame scale, an RI is 100 x the acid's carbons, and about 320 lower than on the alkane scale.",
    "lee": "On the lee scale, naphthalene is 200 and phenanthrene 300.",
}


def other_scale(scale: str, evidence: str, file: str) -> Doubt:
    """The doubt about values that state no scale, and seem to be on the fame or lee scale."""
    choice = Choice.of(f"They are on the {scale} scale", scale=scale)
    as_read = "They are on the alkane scale"
    return doubt(f"likely_{scale}_scale", f"{evidence} {_MEANINGS[scale]}", choice, as_read=as_read, file=file)


def defined_indices(names: Mapping[int, str], scale: str) -> dict[int, float]:
    """By the keys of `names`, for the markers among them. A series of the lab's own has none that are known."""
    if scale not in SERIES:
        return {}
    series, defined = SERIES[scale], {}
    for key, name in names.items():
        if not _LOCANT.search(name) and _MAYBE_MARKER[series].search(name):
            naming = read_name(name)
            if naming.number and naming.series == series and (index := index_of(scale, naming.number)):
                defined[key] = index
    return defined
