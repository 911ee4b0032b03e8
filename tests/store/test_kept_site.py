"""The released addresses still answer, on the kept release: from `rilib serve`, and from Datasette with the plugin."""

import csv
import json
import re
import subprocess
import sys
import threading
from pathlib import Path

import httpx
import pytest

SEARCH = "ri=1032&phase=DB-5"
PAGES = {
    "/": "Made-up library",
    f"/search?{SEARCH}": "1,8-cineole",
    f"/search?{SEARCH}&page=1": "limonene",
    "/compound": "camphor",
    "/compound?q=eucalyptol": "470-82-6",
    "/compound?q=WEEGYLXZBRQIMU-UHFFFAOYSA-N": "470-82-6",
    "/compound?like=ner": "neral",
    "/compound/4": "470-82-6",
    "/source": "Lab C",
    "/source/1": "Lab A",
    "/method": "Lab A on OurCol",
    "/method/1": "Lab A on OurCol",
    "/phase": "wax",
    "/phase/DB-5": "camphor",
    "/calculator": "<form",
    "/rilib": "retention_indices",
    "/rilib/retention_indices": "camphor",
    "/rilib/measured_values": "Lab B",
    "/rilib/compound?_search=camphor": "76-22-2",
    f"/rilib/search?{SEARCH}": "1,8-cineole",
}
SEARCHES = {
    "": ["1,8-cineole", "limonene"],
    "window=1": ["1,8-cineole"],
    "source=Lab C&window=2": ["1,8-cineole"],
    "scale=alkane&regime=programmed": ["1,8-cineole", "limonene"],
    "formula=C10H16": ["limonene"],
    "derivative=2 TMS&window=200": ["valine, 2 TMS"],
    "min_sources=2": ["1,8-cineole"],
    "sort=name": ["1,8-cineole", "limonene"],
    "sort=ri": ["limonene", "1,8-cineole"],
    "sort=-ri": ["1,8-cineole", "limonene"],
    "sort=-delta": ["limonene", "1,8-cineole"],
    "sort=sources": ["limonene", "1,8-cineole"],
}
FINDING_KEYS = {"severity", "code", "message", "file", "line"}
JSON_KEYS = json.loads(Path(__file__).with_name("site_keys.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module", params=["rilib serve", "plugin"])
def site(request, release, tmp_path_factory):
    """A client of a real server, started as the manual says, on a free port of this computer."""
    command = ["rilib", "serve", release]
    if request.param == "plugin":
        plugins = tmp_path_factory.mktemp("plugins")
        (plugins / "rilib_site.py").write_text("from rilib.web.plugin import *\n", encoding="utf-8")
        command = ["datasette", "-i", release / "rilib.db", "-m", release / "metadata.json", "--plugins-dir", plugins]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8", "errors": "replace"}
    with subprocess.Popen([sys.executable, "-m", *command, "--port", "0"], **streams) as server:
        try:
            said = ""
            while not (address := re.search(r"http://127\.0\.0\.1:[1-9]\d*", said)):
                line = server.stdout.readline()
                assert line, said
                said += line
            threading.Thread(target=server.stdout.read, daemon=True).start()  # a full pipe would stall the server
            with httpx.Client(base_url=address[0], follow_redirects=True, timeout=60, trust_env=False) as client:
                yield client
        finally:
            server.terminate()


def keys(value, path=""):
    """{"rows": [{"ri": 1}]} gives {"": {"rows"}, ".rows[]": {"ri"}}: the keys found at each place."""
    found = {path: set(value)} if isinstance(value, dict) else {}
    inside = [(f"{path}.{key}", item) for key, item in value.items()] if isinstance(value, dict) else []
    if isinstance(value, list):
        inside = [(f"{path}[]", item) for item in value]
    for place, item in inside:
        for deeper, names in keys(item, place).items():
            found.setdefault(deeper, set()).update(names)
    return found


def lost_keys(report, released):
    """The released keys that a report lacks. Which findings it has may change, but not their keys."""
    found = keys(report)
    lost = [f"{place}.{key}" for place, names in released.items() for key in names if key not in found.get(place, ())]
    lost += [f".{key}" for key in ("summary", "rows", "findings") if key not in report]
    return lost + [f".findings[].{key}" for each in report.get("findings", ()) for key in FINDING_KEYS - set(each)]


def get(site, address, kind, status=200):
    response = site.get(address)
    assert response.status_code == status, response.text[-1000:]
    assert kind in response.headers["content-type"]
    return response


def table(response):
    return list(csv.DictReader(response.content.decode("utf-8-sig").splitlines()))


@pytest.mark.parametrize("address", PAGES)
def test_a_page_answers(site, address):
    assert PAGES[address] in get(site, address, "text/html").text


@pytest.mark.parametrize("address", JSON_KEYS)
def test_a_json_route_keeps_its_keys(site, address):
    assert lost_keys(get(site, address, "application/json").json(), JSON_KEYS[address]) == []


@pytest.mark.parametrize("parameters", SEARCHES)
def test_search_keeps_its_parameters(site, parameters):
    rows = get(site, f"/search.json?{SEARCH}&{parameters}", "application/json").json()["rows"]
    assert [row["name"] for row in rows] == SEARCHES[parameters]


@pytest.mark.parametrize(
    ("address", "ris"), [(f"/search.csv?{SEARCH}", [1029, 1032]), ("/compound/4.csv", [1031, 1033])]
)
def test_csv_has_the_rows_of_json(site, address, ris):
    rows = table(get(site, address, "text/csv"))
    assert sorted(float(row["ri"]) for row in rows) == ris
    assert rows[0].keys() >= set(JSON_KEYS[address.replace(".csv", ".json")][".rows[]"])


def test_a_structure_is_drawn(site):
    assert "<svg" in get(site, "/compound/4.svg", "image/svg+xml").text


@pytest.mark.parametrize("name", ["consensus.csv", "measurements.csv", "wax-alkane-programmed.msp"])
def test_a_download_is_the_published_file(site, release, name):
    assert site.get(f"/downloads/{name}").content == (release / "downloads" / name).read_bytes()


def test_the_calculator_takes_its_fields_in_an_address_or_a_form(site):
    """6.64 min is 32% of the way from C10 to C11."""
    fields = {"ladder": "C10 6.0\nC11 8.0\nC12 9.5", "times": "6.64", "unit": "min", "ladder_unit": "min"}
    assert [float(row["ri"]) for row in table(site.get("/calculator", params=fields | {"format": "csv"}))] == [1032]
    page = site.post("/calculator", data=fields | {"phase": "DB-5"})
    assert page.status_code == 200
    assert "1,8-cineole" in page.text


@pytest.mark.parametrize(
    ("address", "status", "code"), [("/search.json", 400, "bad_input"), ("/compound/999.json", 404, "unknown_compound")]
)
def test_a_refusal_is_the_same_object(site, address, status, code):
    report = get(site, address, "application/json", status).json()
    assert (report["summary"], report["rows"]) == ({}, [])
    assert report["findings"][-1].keys() >= FINDING_KEYS
    assert (report["findings"][-1]["severity"], report["findings"][-1]["code"]) == ("error", code)


@pytest.mark.parametrize("address", ["/-/databases", "/-/databases.json", "/-/threads"])
def test_the_servers_folders_stay_hidden(site, address):
    assert site.get(address).is_error
