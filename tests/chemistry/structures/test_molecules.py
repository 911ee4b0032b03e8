import pytest

from rilib.chemistry.structures.molecules import mass_of, read_structure

R_LIMONENE, S_LIMONENE, LIMONENE = "CC1=CC[C@@H](CC1)C(=C)C", "CC1=CC[C@H](CC1)C(=C)C", "CC1=CCC(CC1)C(=C)C"


def test_a_structure_gives_its_key_formula_and_mass():
    found = read_structure("InChI=1S/C10H18O/c1-9(2)8-4-6-10(3,11-9)7-5-8/h8H,4-7H2,1-3H3")
    assert (found.inchikey, found.formula) == ("WEEGYLXZBRQIMU-UHFFFAOYSA-N", "C10H18O")
    assert found.exact_mass == mass_of("C10H18O") == pytest.approx(154.13577, abs=1e-5)


def test_enantiomers_share_a_shape_and_differ_in_configuration():
    found = [read_structure(each) for each in (R_LIMONENE, S_LIMONENE, LIMONENE)]
    assert {each.shape for each in found} == {"XMGQYMWWDOXHJM-UHFFFAOYSA-N"}
    assert [each.configuration for each in found] == ["R", "S", ""]


def test_diastereomers_differ_in_shape_and_a_flat_drawing_has_none():
    menthol, neomenthol = "C[C@@H]1CC[C@H]([C@@H](C1)O)C(C)C", "C[C@@H]1CC[C@H]([C@H](C1)O)C(C)C"
    assert read_structure(menthol).shape != read_structure(neomenthol).shape
    assert read_structure("CC1CCC(C(C1)O)C(C)C").keys == read_structure("CC(C)=CCCC(C)=CCO").keys == ()


def test_bridgeheads_are_not_independent_centres():
    assert read_structure("CC1=CCC2CC1C2(C)C").simple  # α-pinene
    assert not read_structure("CC1(C2CCC1(C(C2)O)C)C").simple  # borneol or isoborneol


def test_a_salt_and_a_derivative_give_their_parent():
    assert read_structure("CC(=O)C(=O)[O-].[Na+]").inchikey == "LCTONWCANYUPML-UHFFFAOYSA-N"
    silylated = "CC(C)C(N[Si](C)(C)C)C(=O)O[Si](C)(C)C"
    assert read_structure(silylated, derivatised=True).formula == "C5H11NO2"
    assert read_structure(silylated).formula == "C11H27NO2Si2"
    assert read_structure("CON=C(C)C(=O)O[Si](C)(C)C", derivatised=True).formula == "C3H4O3"


def test_a_sugars_ring_and_chain_are_one_shape():
    ring, chain = "C([C@@H]1[C@H]([C@@H]([C@H](C(O1)O)O)O)O)O", "C([C@H]([C@H]([C@@H]([C@H](C=O)O)O)O)O)O"
    assert read_structure(ring).shape == read_structure(chain).shape is not None


@pytest.mark.parametrize("text", ["", "C(", "InChI=1S/nonsense", "C(C)(C)(C)(C)C", "*"])
def test_nonsense_is_no_structure(text):
    assert read_structure(text) is None
    assert mass_of(text) is None
