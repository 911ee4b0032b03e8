import pytest
from hypothesis import given
from hypothesis import strategies as st

from rilib.chemistry.names.derivatives import derivative_of, peak_label_of
from rilib.chemistry.names.keys import lacks_locant
from rilib.chemistry.names.parsing import read_name, well_known
from rilib.chemistry.names.spelling import is_identity
from rilib.chemistry.shipped import shipped_rows
from rilib.chemistry.structures.registry_numbers import parse_cas

SPELLINGS = [
    "α-Pinene|alpha-pinene|.alpha.-Pinene|Pinene <alpha->|Pinene (α)|ɑ‐pinene",
    "α-pinene|a-pinene|α - Pinene*|ALPHA PINENE|Pinene, alpha-",
    "β-pinene|ß-pinene|b-Pinene|Pinene beta|(-)-β-pinene|(1S)-β-pinene|\uf062-pinene",
    "p-cymene|ρ-cymene|para-Cymene|Cymene <p->|p- cymene|p-cymol",
    "(E)-β-ocimene|trans-beta-Ocimene|Ocimene <(E)-beta->|β-trans-ocimene",
    "(E)-β-ocimene|( E )-β- Ocimene|E-ß-ocimene|ocimene <€-beta->",
    "terpinen-4-ol|4-terpineol|Terpinene-4-ol|terpinen‐4‐olᵃ|Terpinen-4-ol a,b|Terpinen-4-ol (a)|L-4-terpineol",
    "β-caryophyllene|(E)-caryophyllene|trans-Caryophyllene|Caryophyllene <E->|Caryophyllene (E)",
    "1,8-cineole|Eucalyptol|1.8 cineol|Cineole <1,8->|Eucalyptol (1,8-cineole)|eucalyptol/1,8-cineole",
    "eucalyptol|cineole|Eucalyptol(1,8) cineole",
    "(E)-2-nonenal|(2E)-nonenal|trans-non-2-enal|2-Nonenal, (E)-|Nonenal <(2E)->|non-(2E)-enal|(2E)-nonen-1-al",
    "(E,Z)-2,6-nonadienal|(2E,6Z)-nona-2,6-dienal|trans-2,cis-6-Nonadienal|2,6-Nonadienal, (E,Z)-",
    "(Z)-3-octenyl acetate|cis-oct-3-en-1-yl acetate|3-Octen-1-ol, acetate, (Z)-|Octenyl acetate <(3Z)->",
    "2-tridecanone|tridecan-2-one|Tridecanone <2->|2-Tridecanone (CAS)",
    "undecanol|1-undecanol|n-Undecanol|undecan-1-ol|undecyl alcohol",
    "2,3,7-trimethyldecane|Decane, 2,3,7-trimethyl-|2, 3, 7-Trimethyl-decane",
    "methyl palmitate|Hexadecanoic acid, methyl ester|palmitic acid methyl ester|methyl hexadecanoate",
    "hexyl 2-methylbutyrate|Butanoic acid, 2-methyl-, hexyl ester|n-Hexyl 2-methyl butanoate",
    "cadina-1,4-diene|1,4-cadinadiene|cadina-1.4-diene",
    "p-mentha-1,3,8-triene|1,3,8-p-menthatriene|Menthatriene <1,3,8-para->",
    "citronellyl acetate|citronellol acetate|Citronellylacetate",
    "τ-cadinol|T-cadinol|epi-α-cadinol|α-epi-cadinol|Cadinol <epi-alpha->",
    "germacrene D|Germacrene-D|D-germacrene|germacren D",
    "fructose 6-phosphate|D-Fructose-6-phosphate|[69507] D-fructose 6-phosphate 1 [21.350]",
    "pyruvate|Pyruvic acid",
    "benzyl acetate|Acetic acid, phenylmethyl ester",
    "phenyl methylcarbamate|phenyl N-methylcarbamate|Carbamic acid, methyl-, phenyl ester",
    "4-ethylphenol|p-ethylphenol|para-Ethylphenol|Phenol, p-ethyl-",
    "1,3-dichlorobenzene|m-dichlorobenzene|meta-dichlorobenzene",
    "2'-hydroxyacetophenone|o-hydroxyacetophenone",
    "2-naphthol|β-naphthol",
    "1-butanethiol|butyl mercaptan|n-butyl mercaptan|butane-1-thiol",
    "3-(methylthio)propanal|3-(methylsulfanyl)propanal",
    "hexyl angelate|hexyl (Z)-2-methylbut-2-enoate",
    "(E)-nerolidol|(3S,6E)-nerolidol|(E,R)-nerolidol",
    "methyl myristate|Tetradecanoic Acid (C14:0) ME|myristic acid, Me ester",
]
DIFFERENT = [
    "α-pinene|β-pinene|pinene|α-pinene oxide",
    "geranial|geraniol|neral|nerol|citral",
    "neryl acetate|geranyl acetate|neryl acetone|geranyl acetone",
    "menthyl acetate|neomenthyl acetate|isomenthyl acetate",
    "α-selinene|7-epi-α-selinene|5-epi-α-selinene",
    "nerolidol|(E)-nerolidol|(Z)-nerolidol",
    "(E,E)-farnesol|(E,Z)-farnesol|(Z,E)-farnesol|(2E)-farnesol|(6E)-farnesol|farnesol",
    "(Z)-α-trans-bergamotol|(E)-α-cis-bergamotol|(E)-α-trans-bergamotol",
    "germacrene A|germacrene D|germacrene E|germacrene|germacrene D-4-ol|germacrene-4-ol",
    "humulene epoxide I|humulene epoxide II|humulene epoxide",
    "cis-linalool oxide (furanoid)|cis-linalool oxide (pyranoid)|cis-linalool oxide",
    "3-hexenol|hexen-3-ol|3-hexanol|hexanol",
    "2-methylpentanone|methyl-2-pentanone",
    "phenyl acetate|phenylacetate",
    "phenyl methylcarbamate|phenylmethyl carbamate|methyl phenylcarbamate",
    "cyclohexyl methylphosphonate|cyclohexylmethyl phosphonate",
    "phenyl ethylcarbamate|phenethyl carbamate",
    "methyl benzoate|methylbenzoic acid",
    "methyl malonate|methylmalonate",
    "N-butylacetamide|butylacetamide",
    "α-methyl-β-alanine|β-methyl-α-alanine",
    "D-alanyl-L-alanine|L-alanyl-L-alanine",
    "(13R)-labdenol|(13S)-labdenol",
    "(1R,4R)-menthadiol|(1R,4S)-menthadiol",
    "toluene|toluene-d8|toluene-d3",
    "PCB 52|PCB 5|PCB 152",
    "Farnesol (1713)|Farnesol (1742)",
    "limonene|limonenee|limonin|limonene + β-phellandrene",
    "2-hydroxyacetophenone|2'-hydroxyacetophenone|3'-hydroxyacetophenone",
    "m-mentha-1,8-diene|p-mentha-1,8-diene",
    "α-methylstyrene|o-methylstyrene|p-methylstyrene",
    "(R)-2-butyl (R)-lactate|(S)-2-butyl (R)-lactate",
    "Compound D-1|Compound L-1|Compound 1",
]


@pytest.mark.parametrize("names", SPELLINGS)
def test_spellings_of_one_compound_share_a_key(names):
    first, *others = names.split("|")
    assert {name: read_name(name).key for name in others} == dict.fromkeys(others, read_name(first).key)


@pytest.mark.parametrize("names", DIFFERENT)
def test_different_compounds_never_share_a_key(names):
    keys = [read_name(name).key for name in names.split("|")]
    assert len(set(keys)) == len(keys), keys


@pytest.mark.parametrize(
    ("one", "mirror"),
    [
        ("(R)-2-butyl (R)-lactate", "(S)-2-butyl (S)-lactate"),
        ("L-valine", "D-valine"),
        ("(+)-fenchone", "(−)-fenchone"),
        ("(1R,4R)-menthadiol", "(1S,4S)-menthadiol"),
    ],
)
def test_enantiomers_share_a_key_but_not_a_configuration(one, mirror):
    assert read_name(one).key == read_name(mirror).key
    assert set(read_name(one).configuration).isdisjoint(read_name(mirror).configuration)


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("Santalene <alpha->", "α-santalene"),
        ("ALPHA-SANTALENE", "α-santalene"),
        ("Decane, 2,3,7-trimethyl-", "2,3,7-trimethyldecane"),
        ("( e )- Tagetone *", "(E)-tagetone"),
        ("[753] glycerol [9.941]", "glycerol"),
        ("PCB-101", "PCB-101"),
        ("Standard Alpha", "Standard Alpha"),
        ("<script>alert(1)</script>", "<script>alert(1)</script>"),
    ],
)
def test_a_name_is_shown_as_a_chemist_would_print_it(typed, shown):
    assert read_name(typed).text == shown


@pytest.mark.parametrize(
    ("typed", "compound", "derivative", "peak"),
    [
        ("Valine, 2TMS", "valine", "2 TMS", None),
        ("Valine, TMS derivative", "valine", "1 TMS", None),
        ("valine TMS", "valine", "n TMS", None),
        ("valine-2TBDMS", "valine", "2 TBDMS", None),
        ("Valine, N-(trimethylsilyl)-, trimethylsilyl ester", "valine", "2 TMS", None),
        ("Malic acid, O-(trimethylsilyl)-, bis(trimethylsilyl) ester", "malic acid", "3 TMS", None),
        ("Glucose (1MEOX) (5TMS)", "glucose", "1 MEOX 5 TMS", None),
        ("Glucose (5TMS) (1MEOX) BP", "glucose", "1 MEOX 5 TMS", "minor"),
        ("Glucose-meto-5TMS(2)", "glucose", "1 MEOX 5 TMS", "2"),
        ("glucose [major], 5TMS", "glucose", "5 TMS", "major"),
        ("glutamine [minor 2]", "glutamine", None, "minor 2"),
        ("benzaldoxime, syn", "benzaldoxime", None, "syn"),
        ("[464] hippuric acid 2 [16.87]", "hippuric acid", None, "2"),
        ("[PNNLMET0047] IS tryptophan d5 1 [20.486]", "tryptophan d5", None, "1"),
        ("Phenol, 2-(trimethylsilyl)-", "2-(trimethylsilyl)phenol", None, None),
        ("2-trimethylsiloxyvaleric acid, TMS ester", "2-trimethylsiloxyvaleric acid TMS ester", None, None),
        ("Glycine; GC-EI-TOF; MS; 3 TMS; BP:174", "glycine", "3 TMS", None),
        ("Dechlorane 602", "dechlorane 602", None, None),
    ],
)
def test_derivative_and_peak_are_read_from_the_name(typed, compound, derivative, peak):
    name = read_name(typed)
    assert (name.text, name.derivative, name.peak_label) == (compound, derivative, peak)


@pytest.mark.parametrize(
    ("typed", "derivative"),
    [
        ("5 TMS; 1 MEOX", "1 MEOX 5 TMS"),
        ("2tms", "2 TMS"),
        ("bis-TMS", "2 TMS"),
        ("x TMS", "n TMS"),
        ("N TMS", "n TMS"),
        ("TMS", "n TMS"),
        ("0 TMS", None),
        ("underivatized", None),
        ("Methyl  Ester", "methyl ester"),
    ],
)
def test_a_derivative_has_one_spelling(typed, derivative):
    assert derivative_of(typed) == derivative


def test_a_peak_label_has_one_spelling():
    assert [peak_label_of(each) for each in ("[Minor2]", "MP", "peak 2", "2.0")] == ["minor 2", "major", "2", "2"]


@pytest.mark.parametrize(
    "name",
    [
        *["unknown", "Unknown 3", "unidentified sesquiterpene", "Peak 12", "C15H24", "C15H26O (MW 222)", "n.i.", "?"],
        *["Oxygenated sesquiterpene", "sesquiterpene alcohol C15H24O", "thymol isomer", "not identified", "17"],
        *["C23:ene", "C25 diene", "C27:1", "C23:1 a", "C23:ene (RI 2250)", "C23:ene [RI 2272]"],
        *["x-MeC27", "RI=1502.4, 11.2040 min, 01020304", "11.2040 min, SAMPLE_3.D"],
    ],
)
def test_a_placeholder_is_no_identity(name):
    assert not is_identity(read_name(name).text)


@pytest.mark.parametrize(
    "name",
    [
        "undecane",
        "acetate",
        "A",
        "Compound 12",
        "patchouli alcohol",
        "nicotine",
        "PCB 52",
        "C16:0",
        "C18:1n9c",
        "3-MeC27",
    ],
)
def test_any_other_name_is_an_identity(name):
    assert is_identity(read_name(name).text)


def test_a_name_that_fits_several_positional_isomers_lacks_a_locant():
    vague = "methylbutanol|methyl-1-butanol|dimethylpyrazine|hexenal|octen-3-ol|heptanone|chlorophenol"
    vague += "|ethyl methylbutanoate|isopropylmethylpyrazine|ethylmethylbenzene"
    whole = "hexanol|butanone|ethylbenzene|methylpyrazine|ethyl butanoate|methyl propyl disulfide|N-methylaniline"
    whole += "|2,4-di-tert-butylphenol|pentachlorophenol|cyclohexene|(2E)-hexenal|p-vinylphenol|phenylacetaldehyde"
    names = [(text, read_name(text)) for text in f"{vague}|{whole}".split("|")]
    assert [text for text, name in names if lacks_locant(name.key, name.text)] == vague.split("|")


def test_the_shipped_synonyms_agree_with_each_other():
    rows = shipped_rows("names/synonyms.csv")
    for row in rows:
        for name in filter(None, [row["name"], *row["synonyms"].split("|")]):
            assert well_known()[read_name(name).key].name == row["name"]
    numbers = " ".join(row["cas"] for row in rows)
    assert parse_cas(numbers) == (numbers.split(), [])


PIECES = [*"α-()[]<> EZRD+2*ᵃ./\né", ", ", "1,8", "cis", "TMS", "hex", "en", "ol", "acid", "ester", "yl", "epi"]


@given(st.text(max_size=40) | st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
def test_any_text_can_be_read_as_a_name(text):
    name = read_name(text)
    assert len(name.key) <= 200
    assert "\n" not in name.text
