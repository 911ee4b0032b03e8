"""Small files and readings of a library that many tests share."""

import pytest

from rilib.model.doubts import DoubtError

LADDER = "carbon,rt\n10,6.0\n11,8.0\n12,9.5\n13,10.9\n"


def table(header, *rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n"


def values(*rows):
    """A values table from (source, compound, phase, ri)."""
    return table("source,compound,phase,ri", *rows)


def three_labs(**ris):
    """A values table on DB-5 in which labs A, B and C report each compound 1 below, at, and 1 above the RI given."""
    return values(*((lab, name, "DB-5", ri + step) for name, ri in ris.items() for step, lab in enumerate("ABC", -1)))


def codes(report):
    """Of a Report or a RilibError."""
    return [finding.code for finding in report.findings]


def doubts(function, *arguments, **options):
    """The open doubts with which a call refuses."""
    with pytest.raises(DoubtError) as refusal:
        function(*arguments, **options)
    return refusal.value.doubts


def doubted(function, *arguments, **options):
    """The codes of those doubts."""
    return [each.code for each in doubts(function, *arguments, **options)]


def ris(library, compound):
    return [row["ri"] for row in library.show(compound).rows]


def consensus(library, compound):
    """The consensus RI of each phase family."""
    return {row["phase_family"]: row["ri"] for row in library.show(compound).summary["consensus"]}
