import json
import os
import socket
import subprocess
import sys
from contextlib import nullcontext
from types import SimpleNamespace

import httpx
import pytest

from rilib.library import Library
from rilib.model.doubts import DoubtError
from rilib.web import serving as module
from tests.web.conftest import asking, serving


def stock_datasette(*arguments):
    command = [sys.executable, "-m", "datasette", *map(str, arguments)]
    return subprocess.run(
        command, capture_output=True, check=True, env=os.environ | {"PYTHONUTF8": "1"}
    ).stdout.decode()


@pytest.fixture(scope="module")
def plain_release(working, tmp_path_factory):
    """Stock Datasette cannot open a path with a # in it."""
    folder = tmp_path_factory.mktemp("stock") / "release"
    Library(working).publish(folder, version="1.0")
    return "-i", folder / "rilib.db", "-m", folder / "metadata.json"


def test_a_postgresql_library_is_previewed_on_loopback_from_a_snapshot_that_goes_with_the_server(
    working, postgres_url, tmp_path
):
    Library(working).copy(postgres_url)
    with serving("--db", postgres_url, env=os.environ | {"TMPDIR": str(tmp_path)}) as server:
        assert server.url.startswith("http://127.0.0.1:")
        page = httpx.get(f"{server.url}search?ri=1030&phase=DB-5", trust_env=False, timeout=60).text
        assert "limonene" in page
        assert "as it was when the server started" in page
        assert list(tmp_path.glob("rilib-*/rilib.db"))
    assert server.returncode == 0
    assert not list(tmp_path.glob("rilib-*"))


def test_a_preview_for_other_computers_is_a_doubt_and_a_release_is_not(working, release, monkeypatch, capsys):
    def no_socket(host, port):
        return nullcontext(SimpleNamespace(getsockname=lambda: (host, port)))

    monkeypatch.setattr(module, "listening", no_socket)
    monkeypatch.setattr(module.uvicorn.Server, "run", lambda self, sockets: None)
    module.serve(release, host="0.0.0.0", port=0)
    assert len(capsys.readouterr().err.splitlines()) == 1
    with pytest.raises(DoubtError, match="This is the working library, with its private sources"):
        module.serve(db=working, host="0.0.0.0", port=0)
    assert module.serve(db=working, host="0.0.0.0", port=0, confirm="working_library").summary["url"]


def test_a_preview_does_not_answer_through_a_proxy(working):
    with serving("--db", working) as server:
        statuses = [
            httpx.get(server.url, headers=headers, trust_env=False, timeout=60).status_code
            for headers in ({}, {"Host": "localhost:8001"}, {"Host": "lab.example"}, {"X-Forwarded-For": "127.0.0.1"})
        ]
    assert statuses == [200, 200, 403, 403]


def test_a_busy_port_is_refused(rilib, release):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        finding = rilib("serve", release, "--port", port, "--json", code=1).report["findings"][0]
    assert finding["code"] == "port_in_use"
    assert f"Port {port} is in use" in finding["message"]


def test_what_is_not_a_release_or_a_library_is_refused(rilib, release, tmp_path):
    assert "There is no library here" in rilib("serve", code=1).output
    assert "not the folder of a release" in rilib("serve", "missing", code=1).output
    assert "not both" in rilib("serve", release, "--db", "rilib.db", code=1).output
    assert "must be a path" in rilib("serve", release, "--base-url", "https://example.org/ri", code=1).output
    assert not list(tmp_path.iterdir())
    rilib("init")
    assert "a working library, not a release" in rilib("serve", ".", code=1).output


def test_stock_datasette_serves_a_release_and_its_ri_query_untouched_by_rilib(plain_release):
    rows = json.loads(stock_datasette(*plain_release, "--get", "/rilib/search.json?ri=1030&phase=DB-5&_shape=array"))
    assert {"limonene", "1,8-cineole"} <= {row["name"] for row in rows}
    assert "rilib.css" not in stock_datasette(*plain_release, "--get", "/")


def test_one_line_in_a_plugins_folder_gives_any_datasette_the_site(plain_release, write):
    plugins = write("plugins/site.py", "from rilib.web.plugin import *\n").parent
    page = stock_datasette(*plain_release, "--plugins-dir", plugins, "--get", "/search?ri=1030&phase=DB-5")
    assert "limonene" in page
    assert "version 1.0" in page


@pytest.mark.parametrize("path", ["/-/databases.json", "/-/threads.json"])
def test_under_any_datasette_the_servers_folders_are_no_page(plain_release, write, path):
    plugins = write("plugins/site.py", "from rilib.web.plugin import *\n").parent
    with pytest.raises(subprocess.CalledProcessError) as refused:
        stock_datasette(*plain_release, "--plugins-dir", plugins, "--get", path)
    assert json.loads(refused.value.stdout.splitlines()[-1])["status"] == 404


@pytest.mark.parametrize("sent", ["/ri", ""], ids=["whole", "stripped"])
def test_datasettes_own_links_have_the_prefix_once(release, sent):
    with asking(release, base_url="/ri/") as ask:
        for path in ("/rilib/measurement?_facet=scale&_size=1", "/rilib?sql=select+1", "/rilib/compound/1", "/"):
            response = ask(sent + path)
            links = response.page.values("a", "href") + response.page.values("form", "action")
            links = [link.removeprefix("http://site") for link in links if link.startswith(("/", "http://site"))]
            assert links and [link for link in links if link[:4] != "/ri/" or link[:7] == "/ri/ri/"] == []
        for path, to in (("/rilib/", "/ri/rilib"), ("/rilib/compound?_sort_by_desc=1&_sort=id", "/ri/rilib/compound")):
            assert ask(sent + path, 302, follow=False).headers["location"].partition("?")[0] == to
        assert ask("/ri").page.text == ask("/ri/").page.text
