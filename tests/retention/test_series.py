import pytest
from hypothesis import given
from hypothesis import strategies as st

from rilib.retention.series import alkane_carbons, alkane_name, read_name

NAMES = {
    "alkane": {
        "undecane": 11, "n-Dodecane": 12, "Tridecane (C13)": 13, "Uncosane": 21, "Henicosane": 21, "KW 800": 8,
        "Oktan": 8, "Tetradekan": 14, "décane": 10, "n-Heptadecano": 17, "n‐C12": 12, "nC24": 24, "Alkane C20": 20,
        "Hexatricontane": 36, "Icosane": 20, "Nonan": 9, "Decane, n-": 10, "C30 alkane": 30, "Tetracontane ": 40,
        "Decane_RI1000": 10, "Undecane 1100": 11,
    },
    "fame": {
        "FAME_12": 12, "[C8] Methyl Caprylate [7.812]": 8, "C16:0": 16, "Methyl caproate": 6, "methyl caprate": 10,
        "Hexadecanoic acid, methyl ester": 16, "Palmitinsäuremethylester": 16, "stéarate de méthyle": 18,
        "C18 FAME": 18, "Methyl n-octanoate": 8, "Lauric acid methyl ester": 12, "C08 FAME internal standard": 8,
    },
    "pah": {"Benzene": 1, "Naphthalin": 2, "Phenanthren": 3, "chrysene": 4, "Picene": 5},
    None: {"C10": 10, "(C19)": 19, "c 7": 7, "12C": 12},
}  # fmt: skip


@pytest.mark.parametrize(
    ("name", "series", "number"), [(n, s, c) for s, each in NAMES.items() for n, c in each.items()]
)
def test_markers_are_known_by_their_usual_names(name, series, number):
    assert (read_name(name).series, read_name(name).number) == (series, number)


@pytest.mark.parametrize(
    "name",
    [
        "1-Butanol (C4)", "Decane, 2-methyl-", "Decanal", "1-Decene", "Cyclohexane", "Isooctane", "Decane-d22",
        "C18:1", "Methyl oleate", "Palmitic acid (C16:0)", "C15H24", "C12H26", "Peak 12", "1200", "Pristane", "",
    ],
)  # fmt: skip
def test_other_compounds_are_no_markers(name):
    assert read_name(name).number is None


def test_only_a_sure_name_is_an_alkane_by_definition():
    assert alkane_carbons("n-Tetradecane") == 14
    assert [alkane_carbons(name) for name in ("C14", "Methyl myristate", "Tetradecane (C15)")] == [None] * 3


def test_the_names_that_are_written_read_back():
    assert [alkane_name(n) for n in (8, 11, 20, 21, 31)] == [
        "Octane",
        "Undecane",
        "Eicosane",
        "Heneicosane",
        "Hentriacontane",
    ]
    assert [alkane_carbons(alkane_name(n)) for n in range(1, 111)] == list(range(1, 111))


@given(st.text(max_size=30) | st.from_regex(r"(n-)?C\d{1,5}(H\d{1,3}|:0)?( FAME)?", fullmatch=True))
def test_any_text_gives_a_possible_marker_or_none(text):
    number = read_name(text).number
    assert number is None or 1 <= number <= 120
