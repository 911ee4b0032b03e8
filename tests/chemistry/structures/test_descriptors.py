import pytest

from rilib.chemistry.structures.descriptors import describe


@pytest.mark.parametrize("carbons", [1, 7, 30])
def test_an_alkane_has_the_volume_of_itself(carbons):
    assert describe("C" * carbons).alkane_ri == 100 * carbons


def test_benzene_has_mcgowans_volume():
    """71.64 mL/mol, between butane's 67.22 and pentane's 81.31."""
    assert describe("c1ccccc1").alkane_ri == pytest.approx(400 + 100 * (71.64 - 67.22) / (81.31 - 67.22), abs=0.01)


@pytest.mark.parametrize(
    ("parent", "derivative", "drawn"),
    [
        ("OCCO", "2 TMS", "C[Si](C)(C)OCCO[Si](C)(C)C"),
        ("O=CCO", "1 MEOX 1 TBDMS", "CON=CCO[Si](C)(C)C(C)(C)C"),
        ("CC=O", "1 PFBO", "CC=NOCc1c(F)c(F)c(F)c(F)c1F"),
        ("CCN", "1 HFB", "CCNC(=O)C(F)(F)C(F)(F)C(F)(F)F"),
    ],
)
def test_a_derivative_has_the_volume_of_its_drawn_structure(parent, derivative, drawn):
    assert describe(parent, derivative).alkane_ri == pytest.approx(describe(drawn).alkane_ri, abs=0.01)


def test_stereoisomers_and_isotopologues_are_one_structure():
    assert describe("C/C=C/[C@H](C)O") == describe(r"[2H]C/C=C\C(C)O") != describe("C=CCC(C)O")


@pytest.mark.parametrize(
    ("smiles", "derivative"),
    [
        ("CCO.CCN", None),
        ("C[N+](C)(C)C", None),
        ("C[Sn](C)(C)C", None),
        ("*CC", None),
        ("O", None),
        ("C(", None),
        ("CCO", "n TMS"),
        ("CCO", "acetate"),
    ],
)
def test_what_cannot_be_described(smiles, derivative):
    assert describe(smiles, derivative) is None
