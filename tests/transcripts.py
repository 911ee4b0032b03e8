"""Transcripts, such as the manual's console blocks: commands after `$ `, each with a sample of what it prints."""

import re


def steps(transcript):
    """Each command line, with the lines of its sample. A line `...` stands for any, and is left out."""
    for step in re.split(r"^\$ ", transcript.replace("\\\n", ""), flags=re.M)[1:]:
        line, *sample = step.splitlines()
        yield line, [each for each in sample if each.strip() not in ("", "...")]


def missing(sample, printed):
    """The lines of a sample that do not occur, as whole words, in a printed line. Spacing does not count."""
    lines = [_spaced(line) for line in printed.splitlines()]
    return [each for each in sample if not any(_spaced(each) in line for line in lines)]


def _spaced(line):
    """One space around each word. A table's rule is as long as the table is wide, so it counts as one stroke."""
    return f" {' '.join(re.sub('─+', '─', line).split())} "
