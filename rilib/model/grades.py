"""What the grade of a consensus means. `stats/summary.py` gives the grades."""

GRADE_MEANINGS = {
    "A": "five or more sources agree",
    "B": "three or four sources agree, or as many values of a compilation",
    "C": "two sources agree, or one source's repeated values do",
    "D": "a single value, or no majority agrees",
}
