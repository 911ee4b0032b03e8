"""Each guard, tried on the application in this process."""

import re
import threading
from functools import partial

import pytest

from rilib import progress
from rilib.library import Library
from rilib.model.errors import StoreError
from rilib.web import serving
from rilib.workbench import guards, tasks
from tests.test_progress import Clock
from tests.workbench.conftest import PORT, VALUES

SCRIPT = '<script>alert(1)</script>"><img src=x onerror=alert(1)>'
PAGES = [
    f"work/{page}" for page in ("import", "review", "duplicates", "identify", "qc", "history", "export", "publish")
]


def exclusion(tab, **typed):
    return tab.get("work/review/1").filled("decide", "exclude", reason="A misprint", **typed)


def decisions(library):
    return library.status().summary["decisions"]


@pytest.mark.parametrize(
    "path", ["/", "/work", "/compound/1", "/rilib.json", "/-/rilib.css", f"/{'0' * 32}/work", "/é"]
)
def test_a_request_without_the_secret_gets_nothing(tab, path):
    response = tab.request("GET", path, follow_redirects=False)
    assert response.status_code == 403
    assert tab.bench.root.strip("/") not in response.text + str(response.headers)
    assert "linalool" not in response.text


def test_each_start_has_a_secret_of_its_own(tab, open_tab):
    assert open_tab().request("GET", tab.bench.root + "work").status_code == 403


@pytest.mark.parametrize("path", ["work", "compound/1"])
@pytest.mark.parametrize("host", ["other.example", f"other.example:{PORT}", f"127.0.0.1:{PORT + 1}", ""])
def test_a_foreign_host_is_refused(tab, path, host):
    assert tab.request("GET", path, headers={"host": host}).status_code == 403
    assert tab.request("GET", path, headers={"host": f"localhost:{PORT}"}).status_code == 200


@pytest.mark.parametrize("origin", ["http://other.example", "null", f"http://127.0.0.1:{PORT + 1}"])
def test_a_foreign_origin_is_refused(tab, held, origin):
    address, fields = exclusion(tab)
    assert tab.request("POST", address, data=fields, headers={"origin": origin}).status_code == 403
    assert decisions(held) == 0
    tab.waited(tab.request("POST", address, data=fields, headers={"origin": tab.origin}))
    assert decisions(held) == 1


def test_a_change_needs_a_post_and_a_token_of_this_workbench(tab, held, open_tab):
    address, fields = exclusion(tab)
    number, state, signature = fields["token"][0].split(".")
    foreign = exclusion(open_tab())[1]["token"]
    for token in ("", "é", f"{number}.{state}.", f"{'0' * 16}.{state}.{signature}", foreign):
        assert tab.request("POST", address, data=fields | {"token": token}).status_code == 403
    assert tab.request("GET", address, params=fields).status_code == 200
    assert tab.request("PUT", address, data=fields).status_code == 405
    assert decisions(held) == 0


def test_a_form_sent_twice_acts_once(tab, held):
    address, fields = exclusion(tab)
    tab.request("POST", address, data=fields, follow_redirects=False)
    again = tab.waited(tab.request("POST", address, data=fields))
    assert "Excluded linalool" in again.text and "sent twice, and acted once" in again.text
    assert decisions(held) == 1


def test_a_refused_form_may_be_mended_and_sent_again(tab, held):
    address, fields = exclusion(tab)
    assert "“Reason” is empty" in tab.waited(tab.request("POST", address, data=fields | {"reason": ""})).beside(
        "reason"
    )
    tab.waited(tab.request("POST", address, data=fields))
    assert decisions(held) == 1


def test_a_form_made_stale_by_someone_else_says_so(tab, held):
    flag, publishing = tab.get("work/review/1"), tab.get("work/publish")
    held.merge("linalyl actate", "linalyl acetate", reason="A typing error")
    stale = flag.send("decide", "exclude", reason="A misprint")
    assert "The library was changed" in stale.text and decisions(held) == 1
    assert "The library was changed" in publishing.send("release", "publish").text
    assert not (tab.bench.folder.parent / "releases").exists()
    assert "Excluded linalool" in stale.send("decide", "exclude").text  # the reason is still there


def test_an_upload_past_the_stated_limit_is_refused_unread(tab):
    assert f"up to {guards.UPLOAD_MB} MB" in tab.get("work/import").text
    too_long = {"content-length": str(guards.UPLOAD_MB * 1_000_000 + 1)}
    assert tab.request("POST", "work/import", headers=too_long).status_code == 413
    assert tab.request("POST", "work/import", headers={"transfer-encoding": "chunked"}).status_code == 411


@pytest.mark.parametrize(
    "name", ["../../evil.csv", "..\\evil.csv", "/evil.csv", "CON", "~$a*.csv", "-a.csv", "a:b.exe", "x" * 999]
)
def test_a_name_is_never_a_path(tab, tmp_path, name):
    page = tab.upload(files={"file": (name, VALUES.encode())})
    assert "20 rows" in page.text
    (kept,) = [file for file in tmp_path.rglob("*") if file.is_file() and file.read_bytes() == VALUES.encode()]
    assert kept.parents[1] == tmp_path / "rilib-workbench" / "uploads"
    assert re.fullmatch(r"\w[\w.]*-[0-9a-f]{6}\.(csv|dat)", kept.name) and len(kept.name) < 70


def test_a_harmless_name_is_the_copys_too(tab):
    tab.upload(files={"file": ("数据 (2).csv", VALUES.encode())}).send("draft", "choose", replicate="yes").send(
        "draft", "import"
    )
    address = tab.get("work/history").follow("数据 (2).csv").path
    assert "%E6%95%B0%E6%8D%AE%20%282%29.csv" in tab.request("GET", address).headers["content-disposition"]


def test_only_an_upload_can_be_fetched_as_an_imports_file(tab):
    assert tab.get("work/history/import/1/file").status == 404  # it was imported by a command
    assert tab.get("work/workbench.css/../../rilib.db").content[:6] != b"SQLite"


def test_hostile_names_stay_text_on_every_page(tab):
    quoted = '"' + SCRIPT.replace('"', '""') + '"'
    table = f"compound,ri,{quoted}\nlinalool,1300,{quoted}\n{quoted},1000,x\nlimonene,1029,y\n"
    draft = tab.upload(files={"file": (SCRIPT + ".csv", table.encode())})
    previewed = draft.send("draft", "choose", source=SCRIPT, phase="DB-5", method=SCRIPT)
    seen = [draft, previewed, previewed.send("draft", "import")]
    seen.append(tab.get("work/review/1").send("decide", "accept", reason=SCRIPT))
    seen.append(tab.get("work/publish").send("about", "describe", name=SCRIPT, licence=SCRIPT))
    seen.append(tab.get("work/publish").send("release", "publish", version="../" + SCRIPT))
    others = ["work", "work/structures", "work/review/2", "work/history/decision/1", "work/history/import/2"]
    seen += map(tab.get, [*PAGES, *others, f"work/review?rule={SCRIPT}"])
    seen.append(tab.get("work/structures").follow("script"))
    assert "Imported 3 values" in seen[2].text
    for page in seen:
        assert page.status < 500 and "<script>alert" not in page.html and "<img src=x" not in page.html, page.path
    assert [folder.parent.name for folder in tab.bench.folder.parent.glob("*/v*")] == ["releases"]


def test_pages_may_load_nothing_from_other_sites(tab):
    for path in ["work", *PAGES]:
        response = tab.request("GET", path)
        assert "default-src 'none'" in response.headers["content-security-policy"]
        assert response.headers["referrer-policy"] == "same-origin"
        assert 'src="http' not in response.text and 'href="http' not in response.text


@pytest.mark.parametrize("of_release", [False, True])
def test_serve_has_none_of_the_routes(tab, held, tmp_path, of_release):
    assert "work/compound/1" in tab.get("compound/1").html  # the workbench has been at work in this process
    held.publish(tmp_path / "release")
    with serving.site(**{"folder": tmp_path / "release"} if of_release else {"db": tmp_path / "rilib.db"}) as site:
        for path in ["work", *PAGES, "work/review/1", "work/compound/1", "work/workbench.js"]:
            assert tab.loop.run(site.client.get(f"/{path}")).status_code == 404
            assert tab.loop.run(site.client.post(f"/{path}")).status_code in (403, 404, 405)
        assert "work/" not in tab.loop.run(site.client.get("/compound/1")).text


def test_a_release_is_not_opened(held, open_tab, tmp_path):
    held.publish(tmp_path / "release")
    with pytest.raises(StoreError, match="never changes"):
        open_tab(tmp_path / "release")


def test_long_work_shows_progress_and_needs_no_tab(tab, held, monkeypatch):
    begun, may_end, exclude = threading.Event(), threading.Event(), Library.exclude

    def slow(*arguments, **options):
        for number in progress.each(range(4), "Fitting the values"):
            progress.step("Refitting at leisure")
            if number == 3:
                begun.set()
                assert may_end.wait(60)
            clock.now += 5
        return exclude(*arguments, **options)

    address, fields = exclusion(tab)
    monkeypatch.setattr(Library, "exclude", slow)
    monkeypatch.setattr(progress, "Watch", partial(progress.Watch, clock := Clock()))
    monkeypatch.setattr(tasks, "PATIENCE_S", 0.01)
    tab.request("POST", address, data=fields, follow_redirects=False)
    assert begun.wait(60)
    shown = tab.request("GET", "work").text  # in a new tab
    may_end.set()
    tab.bench.tasks.close()
    assert "Refitting at leisure (15 s so far)" in shown and decisions(held) == 1
    assert all(each in shown for each in ("Fitting the values", 'value="0.75"', "3 of 4", "about 5 s left"))
