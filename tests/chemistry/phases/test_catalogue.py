import csv

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rilib.chemistry.phases.catalogue import CLASSES, Phase, families, find_phase, phase_key, suggest_phases
from rilib.chemistry.shipped import shipped_rows


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("HP-5 ms", "HP-5MS"),
        ("Rtx®-5MS", "Rtx-5MS"),
        ("Equity™-1", "Equity-1"),
        ("DB‐5", "DB-5"),
        ("DB-5 30 m", "DB-5"),
        ("DB-1 15m x 0.25mm x 0.1µm", "DB-1"),
        ("DB-1 20 m", "DB-1"),
        ("DB-17 30m×0,25mm", "DB-17"),
        ("DB-5MS 30x0.25x0.25", "DB-5MS"),
        ("Carbowax 20 M", "Carbowax 20M"),
        ("HP-20 M (25 m x 0.2 mm)", "HP-20M"),
        ("DB-WAX 20 m", "DB-WAX"),
        ("InertCap 5MS/NP 0.25 mmI.D. x 30 m, df=0.25 um", "InertCap 5MS/NP"),
        ("CP-SIL 8 CB LOW BLEED/MS", "CP-Sil 8 CB"),
        ("Agilent J&W HP-5ms Ultra Inert GC column", "HP-5MS"),
        ("Agilent 19091S-433: HP-5MS 5% Phenyl Methyl Silox", "HP-5MS"),
        ("HP-5MS (5% phenyl methyl siloxane; Agilent, Santa Clara, CA)", "HP-5MS"),
        ("fused-silica capillary column (ZB-5MSplus, 30 m)", "ZB-5MSplus"),
        ("30 m x 0.25 mm i.d. DB-Wax (polyethylene glycol)", "DB-WAX"),
        ("SH-Rxi-5Sil MS", "Rxi-5Sil MS"),
        ("Restek Corporation Rtx-5 (30 m, film made of 95% dimethyl/5% diphenyl polysiloxane)", "Rtx-5"),
        ("beta-DEX 225", "β-DEX 225"),
        ("(5%-phenyl)-methylpolysiloxane", "5% phenyl"),
        ("5 % diphenyl / 95 % dimethyl polysiloxane", "5% phenyl"),
        ("95% dimethyl 5% diphenyl polysiloxane", "5% phenyl"),
        ("50% phenyl 50% methylpolysiloxane", "50% phenyl"),
        ("100% dimethylpolysiloxane", "dimethyl"),
        ("methyl silicone", "dimethyl"),
        ("SemiStdNP", "semi-standard non-polar"),
    ],
)
def test_spellings_of_a_column_resolve(text, name):
    assert find_phase(text).name == name


@pytest.mark.parametrize(
    "text",
    [
        *["", "DB", "DB-50", "DB-1 7", "DB-530", "DB-171", "HP-55", "CP-Sil", "polar", "non-polar", "Mywax 3", "5"],
        *["DB-5 and DB-Wax", "DB-5 (DB-17)", "DB-1 (5% phenyl)", "15% phenyl", "phenyl methyl siloxane"],
        *["DB-1701 (with cyclodextrin)", "Stabilwax-XY", "DB-5 (25% phenyl)", "0.5% phenyl"],
    ],
)
def test_a_doubtful_name_is_not_guessed(text):
    assert find_phase(text) is None


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("DB-1", "DB-17"),
        ("DB-17", "DB-1701"),
        ("HP-5", "HP-50+"),
        ("CP-Sil 5 CB", "DB-5"),
        ("BP20", "Rtx-20"),
        ("Stabilwax", "Stabilwax-DA"),
        ("CP-Wax 52 CB", "CP-Wax 58 CB"),
        ("squalane", "DB-5"),
        ("β-DEX 120", "β-DEX 225"),
    ],
)
def test_alike_names_keep_their_own_families(one, other):
    assert find_phase(one).family != find_phase(other).family


def test_published_spellings_resolve_to_their_class(data):
    with (data / "essential-oils" / "phase_spellings.csv").open(encoding="utf-8") as stream:
        rows = list(csv.DictReader(stream))
    found = [
        (find_phase(row["phase"]), row["class"].replace("polar", "standard polar", row["class"] == "polar"))
        for row in rows
    ]
    assert sum(phase is not None for phase, _ in found) >= 0.97 * len(rows)
    assert [phase.name for phase, expected in found if phase and phase.phase_class != expected] == []


def test_every_shipped_name_means_its_own_row():
    for row in shipped_rows("phases/phases.csv"):
        for text in filter(None, [row["name"], *row["spellings"].split("|")]):
            phase = find_phase(f"{text} (30 m x 0.25 mm, 0.25 µm)")
            assert (phase.name, phase.family) == (row["name"], row["family"])
    assert len(families()) == len(shipped_rows("phases/families.csv"))
    assert all(find_phase(name) == phase and phase.phase_class in CLASSES for name, phase in families().items())


def test_a_family_carries_its_constants():
    assert find_phase("Innowax").mcreynolds == (322, 536, 368, 572, 510)
    assert find_phase("Cyclosil-B").chiral
    assert not find_phase("DB-5").chiral


def test_a_librarys_own_phases_come_first():
    mine = Phase("Homebrew 7", "homebrew", "other")
    own = {phase_key("Homebrew 7"): mine, phase_key("DB-5"): mine}
    assert find_phase("homebrew-7 column, 25 m", own) == find_phase("DB5", own) == mine
    assert suggest_phases("Homebru 7", own)[0] == "Homebrew 7"


def test_near_names_are_suggested():
    assert "HP-INNOWax" in suggest_phases("HP-Inowax")
    assert {"DB-5", "DB-WAX"} <= set(suggest_phases("DB-5 and DB-Wax"))


@given(st.text(alphabet="DBHP-15 07%m,.x()phenylwax®µ", max_size=60))
def test_any_text_gives_a_known_family_or_nothing(text):
    phase = find_phase(text)
    assert phase is None or phase.family in families()
