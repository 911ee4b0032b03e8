"""Only ever against a mock on loopback. Its replies have the shape of PUG REST's, and its CIDs are made up."""

import csv
import json
import shutil
import ssl
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs

import pytest
from rdkit import Chem

from rilib.compounds.lookup import lookup, questions_for
from rilib.compounds.pubchem import PubChem
from rilib.model.errors import InputError, RilibError
from rilib.store import session
from rilib.store.location import Location
from tests.builders import table


def record(cid, title, formula, smiles, inchi, inchikey):
    return {
        "CID": cid,
        "Title": title,
        "MolecularFormula": formula,
        "SMILES": smiles,
        "InChI": inchi,
        "InChIKey": inchikey,
    }


ETHANOL = record(1, "Ethanol", "C2H6O", "CCO", "InChI=1S/C2H6O/c1-2-3/h3H,2H2,1H3", "LFQSCWFLJHTTHZ-UHFFFAOYSA-N")
ETHER = record(2, "Dimethyl ether", "C2H6O", "COC", "InChI=1S/C2H6O/c1-3-2/h1-2H3", "LCGLNKUTAGEVQW-UHFFFAOYSA-N")
BUSY = (503, {"Fault": {"Code": "PUGREST.ServerBusy"}})
NOT_FOUND = (404, {"Fault": {"Code": "PUGREST.NotFound"}})
SILENCE = (0, None)


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        mock = self.server
        ((text,),) = parse_qs(self.rfile.read(int(self.headers["Content-Length"])).decode()).values()
        mock.asked.append(text)
        if mock.first.get(text):
            status, content, *headers = mock.first[text].pop(0)
        elif self.path == "/pug/compound/cid/synonyms/JSON":
            status, content, *headers = 200, {"InformationList": {"Information": [{"Synonym": mock.synonyms}]}}
        elif self.path.startswith("/pug/compound/name/property/") and text in mock.known:
            status, content, *headers = 200, {"PropertyTable": {"Properties": mock.known[text]}}
        else:
            status, content, *headers = NOT_FOUND
        if not status:
            mock.over.wait()
            return
        self.send_response(status)
        for header in headers:
            self.send_header(*header)
        self.end_headers()
        self.wfile.write((content if isinstance(content, str) else json.dumps(content)).encode())

    def do_GET(self):
        self.server.asked.append("GET")
        self.send_error(404)

    def log_message(self, *_):
        """The tests' output stays clean."""


@pytest.fixture
def mock(monkeypatch):
    """`known` has the records by name; `first` has replies to give for a name before those. `client` never sleeps."""
    monkeypatch.setenv("no_proxy", "*")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.known, server.first, server.asked, server.waits, server.over = {}, {}, [], [], threading.Event()
        server.synonyms = ["alcohol", "64-17-5", "200-578-6", "64175", "64-17-6"]
        server.url = f"http://127.0.0.1:{server.server_port}/pug"
        server.client = PubChem(server.url, sleep=server.waits.append)
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.over.set()
        server.shutdown()


def test_a_name_arrives_as_typed_and_each_request_waits_a_fifth_of_a_second(mock):
    mock.known["(+/-)-a & b"] = [ETHANOL, ETHANOL]
    assert [(each.cid, each.smiles) for each in mock.client.entries("(+/-)-a & b")] == [(1, "CCO")]
    assert mock.client.entries("other") == []
    assert mock.client.cas_numbers(1) == ["64-17-5"]
    assert mock.waits == [0.2] * 3


def test_a_busy_service_is_asked_again_after_longer_waits(mock):
    mock.known["a"], mock.first["a"] = [ETHANOL], [BUSY, (504, "slow"), (*BUSY, ("Retry-After", "100"))]
    assert len(mock.client.entries("a")) == 1
    assert mock.waits == [0.2, 2, 5, 100]


def test_a_service_that_never_answers_times_out(mock):
    mock.first["a"] = [SILENCE] * 5
    with pytest.raises(RilibError, match=r"could not be reached \(timed out"):
        PubChem(mock.url, time_out=0.02, sleep=mock.waits.append).entries("a")
    assert mock.waits == [0.2, 2, 5, 15, 60]


@pytest.mark.parametrize("reply", [(404, "<html>No such page"), (200, "<html>Please log in"), (200, []), (403, {})])
def test_a_foreign_reply_does_not_pass_for_not_found(mock, reply):
    mock.first["a"] = [reply]
    with pytest.raises(RilibError, match="not one of PubChem's answers"):
        mock.client.entries("a")


@pytest.fixture
def fill(library, write):
    """With (source, compound, cas, formula). The names are invented, so that no dictionary has them."""

    def fill(*rows):
        lines = [(*row, *[""] * (4 - len(row)), "DB-5", 900 + 10 * place) for place, row in enumerate(rows)]
        library.import_values(write("values.csv", table("source,compound,cas,formula,phase,ri", *lines)))

    return fill


@pytest.fixture
def look_up(where, tmp_path, mock):
    def look_up(name="proposals.csv", **options):
        with session.transaction(Location.of(where)) as db:
            questions = questions_for(db)
        return lookup(questions, tmp_path / name, mock.client, lambda words: mock.asked.append([words]), **options)

    return look_up


def proposals(tmp_path):
    with (tmp_path / "proposals.csv").open(encoding="utf-8-sig", newline="") as file:
        return {row["compound"]: row for row in csv.DictReader(file)}


def test_it_says_first_that_names_leave_and_proposes_a_single_match(fill, look_up, mock, tmp_path):
    fill(("Lab", "α-zorbanol 1TMS"), ("Lab", "limonene"), ("Lab", "unknown 3"), ("Lab", "methylbutanol"))
    mock.known["alpha-zorbanol"] = [ETHANOL]
    summary = look_up().summary
    (notice,), *sent = mock.asked
    assert "will leave the lab, for 127.0.0.1" in notice and sent == ["alpha-zorbanol", "1"]
    (row,) = proposals(tmp_path).values()
    identifiers = ["64-17-5", ETHANOL["InChI"], ETHANOL["InChIKey"], "CCO", "C2H6O", "1"]
    assert list(row.values())[:-1] == ["α-zorbanol", *identifiers]
    assert (summary["proposed"], summary["too_vague"]) == (1, 1)


def test_nothing_that_only_a_private_source_has_is_sent(library, fill, look_up, mock):
    fill(
        ("Client", "secretol"),
        ("Client", "hushol", "9999999-99-5"),
        ("Partner", "zorbanol", "9999999-99-5"),
        ("Lab", "zorbanol"),
    )
    for source in ("Client", "Partner"):
        library.source(source, private=True)
    assert look_up().summary["private"] == 1
    assert mock.asked[1:] == ["zorbanol"]


def test_a_doubtful_match_stands_only_in_the_note(fill, look_up, mock, tmp_path):
    fill(("Lab", "ethanol"), ("Lab", "plurol"), ("Lab", "twinol"), ("Lab", "heavol", "", "C9H20O"), ("Lab", "saltol"))
    salt = ETHER | {"SMILES": "COC.Cl"}
    mock.known = {"plurol": [ETHER, ETHANOL], "twinol": [ETHANOL], "heavol": [ETHER], "saltol": [salt]}
    assert look_up().summary["to_check"] == 4
    rows = proposals(tmp_path)
    assert not any(any(list(row.values())[1:-1]) for row in rows.values())
    for name, words in {"plurol": "2 matches", "twinol": "of ethanol", "heavol": "C9H20O", "saltol": "salt"}.items():
        assert words in rows[name]["note"]


def test_one_structure_is_not_proposed_twice_nor_one_of_several_cas_numbers(fill, look_up, mock, tmp_path):
    fill(("Lab", "firstol"), ("Lab", "secondol"))
    mock.known, mock.synonyms = {"firstol": [ETHER], "secondol": [ETHER]}, ["115-10-6", "64-17-5"]
    look_up()
    first, second = proposals(tmp_path).values()
    assert (first["smiles"], first["cas"], second["smiles"]) == ("COC", "", "")
    assert "115-10-6, 64-17-5" in first["note"] and "structure of firstol" in second["note"]


def test_it_resumes_after_an_interruption(fill, look_up, mock, tmp_path):
    fill(("Lab", "@atol"), ("Lab", "firstol"), ("Lab", "secondol"))
    mock.known, mock.first["secondol"] = {"firstol": [ETHANOL], "secondol": [ETHER]}, [BUSY] * 5
    with pytest.raises(RilibError, match="stayed busy"):
        look_up()
    before = proposals(tmp_path)
    mock.asked.clear()
    summary = look_up().summary
    assert len(before) == 2 and mock.asked[1:] == ["secondol", "2"]
    assert before.items() <= proposals(tmp_path).items()
    assert [summary[key] for key in ("asked", "answered_before", "proposed", "not_found")] == [1, 2, 2, 1]


def test_a_dry_run_or_a_foreign_file_sends_and_writes_nothing(fill, look_up, mock, tmp_path):
    fill(("Lab", "zorbanol"))
    assert look_up(dry_run=True).rows == [{"compound": "zorbanol", "sends": ["zorbanol"]}]
    with pytest.raises(InputError, match="not a table of proposals"):
        look_up("values.csv")
    assert mock.asked == [] and not (tmp_path / "proposals.csv").exists()
    assert (tmp_path / "values.csv").read_text(encoding="utf-8").startswith("source,")


def drawn(title, smiles):
    mol = Chem.MolFromSmiles(smiles)
    return record(7, title, None, smiles, Chem.MolToInchi(mol), Chem.MolToInchiKey(mol))


def canonical(smiles):
    return Chem.CanonSmiles(smiles)


@pytest.mark.parametrize("is_the_parents", [False, True])
def test_a_number_beside_a_derivative_gives_the_parents_structure(
    is_the_parents, library, fill, look_up, mock, tmp_path
):
    fill(("Lab", "zorbic acid 2TMS derivative", "9999999-99-5"))
    parent, silylated = "CCC(C)(C)CC(O)CCC(=O)O", "CCC(C)(C)CC(O[Si](C)(C)C)CCC(=O)O[Si](C)(C)C"
    mock.known["9999999-99-5"] = [drawn("Some acid", parent if is_the_parents else silylated)]
    look_up()
    row = proposals(tmp_path)["zorbic acid"]
    assert (row["smiles"], row["formula"]) == (canonical(parent), "C10H20O3")
    assert row["pubchem_cid"] == ("7" if is_the_parents else "") and row["cas"] == ""
    library.import_compounds(tmp_path / "proposals.csv")
    assert {each["field"]: each["value"] for each in library.compound("zorbic acid").rows}["formula"] == "C10H20O3"


def test_the_number_of_a_derivative_that_cannot_be_taken_off_is_not_asked_for(fill, look_up):
    fill(("Lab", "zorbamine 1TFA", "9999999-99-5"))
    assert look_up(dry_run=True).rows == [{"compound": "zorbamine", "sends": ["zorbamine"]}]


@pytest.mark.parametrize(
    ("name", "title", "theirs", "ours"),
    [
        ("2-zorbenal", "2-Zorbenal", "CCC(C)(C)/C=C/C=O", "CCC(C)(C)C=CC=O"),
        ("zorbenal", "(E)-Zorbenal", "CCC(C)(C)/C=C/C=O", "CCC(C)(C)C=CC=O"),
        ("(Z)-2-zorbenal", "2-Zorbenal", "CCC(C)(C)/C=C/C=O", "CCC(C)(C)/C=C\\C=O"),
        ("2-zorbanol", "(R)-2-Zorbanol", "CCC(C)(C)[C@@H](C)O", "CCC(C)(C)C(C)O"),
        ("(E)-2-zorbenal", "2-Zorbenal", "CCC(C)(C)/C=C/C=O", None),
        ("zorbic acid", "Zorbic Acid", "CCC(C)(C)/C=C/C(=O)O", None),
        ("(R)-2-zorbanol", "2-Zorbanol, (R)-", "CCC(C)(C)[C@@H](C)O", None),
    ],
)
def test_a_match_gets_no_stereochemistry_that_the_name_lacks(name, title, theirs, ours, fill, look_up, mock, tmp_path):
    """Where the structure is not the record's, neither are the record's numbers."""
    fill(("Lab", name))
    mock.known[name] = [drawn(title, theirs)]
    look_up()
    (row,) = proposals(tmp_path).values()
    assert row["smiles"] == canonical(ours or theirs)
    assert (row["cas"], row["pubchem_cid"]) == (("", "") if ours else ("64-17-5", "7"))


def test_a_bad_request_is_an_error_that_holds_up_no_other_and_is_asked_again(fill, look_up, mock, tmp_path):
    fill(("Lab", "firstol"), ("Lab", "secondol"))
    mock.known = {"firstol": [ETHANOL], "secondol": [ETHER]}
    mock.first["firstol"] = [(400, {"Fault": {"Code": "PUGREST.BadRequest", "Message": "Invalid property"}})]
    with pytest.raises(RilibError, match=r"about firstol \(Invalid property\)"):
        look_up()
    assert list(proposals(tmp_path)) == ["secondol"]
    assert look_up().summary.items() >= {"asked": 1, "proposed": 2, "not_found": 0}.items()


@pytest.mark.parametrize("status", [301, 302, 303, 307])
def test_a_redirect_is_named_and_not_followed(status, mock):
    mock.first["a"] = [(status, "", ("Location", f"{mock.url}/moved"))]
    with pytest.raises(RilibError, match=r"sends requests on to .*/moved.*RILIB_PUBCHEM_URL"):
        mock.client.entries("a")
    assert mock.asked == ["a"]


def test_a_certificate_that_is_not_trusted_is_named_at_once(tmp_path, monkeypatch):
    if not (openssl := shutil.which("openssl")):
        pytest.skip("needs openssl to make a certificate")
    options = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=mock -keyout key -out cert"
    subprocess.run([openssl, *options.split()], cwd=tmp_path, check=True, capture_output=True)
    context, waits = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), []
    context.load_cert_chain(tmp_path / "cert", tmp_path / "key")
    monkeypatch.setenv("no_proxy", "*")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.socket, server.timeout = context.wrap_socket(server.socket, server_side=True), 5
        threading.Thread(target=server.handle_request).start()
        with pytest.raises(RilibError, match="certificate that this computer does not trust"):
            PubChem(f"https://127.0.0.1:{server.server_port}/pug", sleep=waits.append).entries("a")
    assert waits == [0.2]


def test_requests_slow_down_while_the_service_shows_a_high_load(mock):
    gauges = "Request Count status: Green (1%), Request Time status: {} (60%), Service status: Green (6%)"
    colours = ["Yellow", "Red", "Black", "Green", "Green"]
    mock.first["a"] = [(*NOT_FOUND, ("X-Throttling-Control", gauges.format(colour))) for colour in colours]
    assert [mock.client.entries("a") for _ in colours] == [[]] * 5
    assert mock.waits == [0.2, 1, 5, 60, 0.2]


def test_every_greek_letter_is_spelt(fill, look_up):
    fill(("Lab", "Δ9-zorbanol"), ("Lab", "ψ-zorbene"))
    assert sorted(row["sends"] for row in look_up(dry_run=True).rows) == [["Delta9-zorbanol"], ["psi-zorbene"]]
