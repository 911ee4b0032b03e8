"""Only ever against a mock on loopback. Its replies have the shape of PUG REST's, and its CIDs are made up."""

import csv
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs

import pytest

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
