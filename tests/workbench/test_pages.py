"""What each page shows and does."""

import io
import re
import shlex
from html import unescape

import openpyxl
import pytest

from rilib.library import Library
from rilib.model.options import Selection
from tests.workbench.conftest import LADDER, PEAKS, VALUES

PAGES = ("import", "review", "duplicates", "structures", "identify", "qc", "history", "export", "publish")


def statuses(library, compound):
    return {row["source"]: row["status"] for row in library.show(compound).rows}


def test_an_empty_folder_is_left_alone_until_a_library_is_made(open_tab, tmp_path):
    tab = open_tab()
    assert all("no library here" in tab.get(path).text for path in ("work", "", "work/review", "compound/1"))
    assert not list(tmp_path.iterdir())
    made = tab.get("work").send("create", "create", name="Oils")
    assert made.command == "rilib init --name Oils" and "Import your first table" in made.text
    assert [tab.get(f"work/{page}").status for page in PAGES] == [200] * len(PAGES)
    assert "Oils" in tab.get("").text


def test_start_counts_what_needs_attention(tab, held):
    tab.get("work/duplicates")
    text = tab.get("work").text
    assert "1 Open flags" in text and "1 Likely duplicates" in text and "1 Missing structures" in text
    assert "1 Unpublished changes" in text


def test_the_site_follows_each_change(where, open_tab, write):
    library = Library(where)
    library.import_values(write("values.csv", VALUES))
    tab = open_tab(where)
    assert "A misprint" not in tab.get("compound?q=linalool").text
    tab.get("work/review/1").send("decide", "exclude", reason="A misprint")
    assert "A misprint" in tab.get("compound?q=linalool").text


def test_a_remedy_shows_its_effect_before_and_after(tab, held):
    flag = tab.get("work/review").follow("linalool from Lab D")
    assert 'href="#flagged"' in flag.html
    tried = flag.send("decide", "exclude", preview=True)
    assert "Not done yet" in tried.text and "4 → 3" in tried.text and statuses(held, "linalool")["Lab D"] == "used"
    done = tried.send("decide", "exclude", reason="A misprint")
    assert done.command == 'rilib exclude --flag 1 --reason "A misprint"'
    assert "4 → 3" in done.text and statuses(held, "linalool")["Lab D"] == "excluded"


def test_a_flag_with_two_sides_has_neither_chosen_and_excludes_only_the_one_that_is(open_tab, write, tmp_path):
    library = Library(tmp_path / "rilib.db")
    library.import_values(write("v.csv", "source,compound,phase,ri\nGood,limonene,DB-5,1029\nLow,limonene,DB-5,929\n"))
    flag = open_tab().get("work/review/1")
    assert 'type="radio" name="side"' in flag.html and not re.search('name="side"[^>]*checked', flag.html)
    refused = flag.send("decide", "exclude", reason="Misnumbered")
    assert "cannot tell which side" in refused.text and set(statuses(library, "limonene").values()) == {"used"}
    done = refused.send("decide", "exclude", reason="Misnumbered", side="1")
    assert done.command == "rilib exclude --flag 1 --side 1 --reason Misnumbered"
    assert statuses(library, "limonene") == {"Good": "used", "Low": "excluded"}


def test_a_name_and_a_phase_are_corrected_from_a_flag(tab, held):
    refused = tab.get("work/review/1").send("phase", "phase", phase="no such", reason="Wrong column")
    assert "is not known" in refused.beside("phase") and "--" not in refused.beside("phase")
    refused.send("name", "name", to="α-terpineol", reason="Spectrum checked")
    assert statuses(held, "α-terpineol") == {"Lab D": "used"}


def test_a_method_and_a_marker_are_corrected_from_a_flag(tab, held, write):
    peaks = write("mix.csv", PEAKS + "linalool,8.98\nlinalyl acetate,12.1\n")
    one_too_low = re.sub(r"C(\d+)", lambda found: f"C{int(found[1]) - 1}", LADDER)
    held.import_run(peaks, ladder=write("ladder.csv", one_too_low), source="Lab E", phase="DB-5")
    tab.get("work/review").follow("Lab E").send("method", "method", to="GC 2", reason="The other instrument")
    assert "GC 2" in [row["method"] for row in held.show("camphor").rows]
    flag = tab.get("work/review").follow("Lab E")
    assert "ladder.csv 6 markers, C8 to C13" in flag.text
    flag.send("marker", "marker", marker="C8", to="C9", and_later="yes", reason="Miscounted")
    assert [row["ri"] for row in held.show("camphor").rows if row["source"] == "Lab E"] == pytest.approx([1145])


def test_many_flags_are_decided_at_once(tab, held, write):
    held.import_values(write("more.csv", "compound,ri\ncamphor,1245\nmyrcene,990\n"), source="Lab E", phase="DB-5")
    assert "No flag is ticked" in tab.get("work/review").send("flags", "accept", reason="Checked").text
    done = tab.get("work/review").send("flags", "accept", flag=["1", "2"], reason="Checked")
    assert done.command == "rilib accept 1 2 --reason Checked" and not held.flags().rows


def test_a_merge_keeps_the_chosen_name_and_can_be_undone(tab, held):
    typo = held.show("linalyl actate").summary["compound_id"]
    merged = tab.get("work/duplicates").send("pair", "merge", keep=typo, reason="The same")
    assert held.show("linalyl acetate").summary["name"] == "linalyl actate" and "No two compounds" in merged.text
    undone = merged.follow("Undo").send("undo", "undo", reason="The wrong way round")
    assert undone.path == "work/history" and len(held.show("linalyl actate").rows) == 1


def test_a_duplicate_is_dismissed_for_good(tab, held):
    done = tab.get("work/duplicates").send("pair", "dismiss", reason="Another ester")
    assert done.command.startswith('rilib split "#') and not held.duplicates().rows
    assert len(held.show("linalyl actate").rows) == 1


def test_a_compound_is_edited(tab, held, rilib):
    page = tab.get("compound?q=camphor").follow("Edit, exclude")
    assert "No field was changed" in page.send("edit", "edit").text
    assert page.send("edit", "edit", cas="76-22-3").beside("cas") and page.send("edit", "edit", smiles="C(").beside(
        "smiles"
    )
    page = page.send("edit", "edit", name="Kampfer", synonym="our standard 7", new_property="odour", new_value="sharp")
    assert held.compound("our standard 7").summary["properties"] == {"odour": "sharp"}
    assert "--cas" not in page.command and "It is so already" in rilib(*shlex.split(page.command)[1:]).output
    page.send("edit", "edit", cas="", remove="our standard 7", **{"property:odour": ""})
    said = held.compound("Kampfer").summary
    assert (said["cas"], said["properties"]) == (None, {}) and "our standard 7" not in said["synonyms"]


def test_a_name_is_split_off(tab, held, write):
    joined = write("joined.csv", "compound,cas,ri\nourcamphene,76-22-2,1150\n")
    held.import_values(joined, source="Lab E", phase="DB-5")
    assert held.show("ourcamphene").summary["name"] == "camphor"
    page = tab.get("compound?q=camphor").follow("Edit, exclude")
    page.send("split", "split", first="camphor", second="ourcamphene", reason="A wrong CAS number")
    assert [row["ri"] for row in held.show("ourcamphene").rows] == [1150]


def test_a_value_is_excluded_and_restored_on_its_compounds_page(tab, held):
    value = next(row["measurement_id"] for row in held.show("camphor").rows if row["source"] == "Lab B")
    page = tab.get("compound?q=camphor").follow("Edit, exclude or restore")
    page = page.send("values", "exclude", value=value, reason="Co-elutes")
    assert statuses(held, "camphor")["Lab B"] == "excluded"
    back = page.follow("Restore").send("undo", "undo", reason="It does not")
    assert back.path == page.path and set(statuses(held, "camphor").values()) == {"used"}


def test_one_of_several_excluded_values_is_restored(tab, held):
    held.exclude(Selection(source="Lab B"), reason="A leak")
    tab.get("compound?q=camphor").follow("Edit, exclude").follow("Restore").send("undo", "undo", reason="Run before")
    assert statuses(held, "camphor")["Lab B"] == "used" and held.status().summary["excluded"] == 4
    assert held.log().rows[-1]["reason"] == "A leak"


def test_an_import_is_undone_from_the_history(tab, held):
    tab.get("work/history").follow("Undo").send("undo", "undo", reason="The wrong file")
    assert held.status().summary["measurements"] == 0


def test_publishing_lists_the_text_and_what_would_change_in_the_release(tab, held, tmp_path):
    first = tab.get("work/publish").send("public", "private", source="Lab C").send("release", "publish", version="1.0")
    assert shlex.split(first.command, posix=False)[:2] == ["rilib", "publish"]
    assert Library(tmp_path / "releases" / "v1.0").status().summary["sources"] == 3
    assert "No consensus would differ from version 1.0" in tab.get("work/publish").text
    tab.get("work/review/1").send("decide", "exclude", reason="Ask the client")
    page = tab.get("work/publish")
    assert "Ask the client" not in page.text and "From version 1.0" in page.text
    assert "published already" in page.send("release", "publish", version="1.0").beside("version")
    page = page.follow("Add them to this release")
    assert "Ask the client" in page.text
    assert "--with-text" in page.send("release", "publish", version="1.1").command
    assert b"Ask the client" in (tmp_path / "releases" / "v1.1" / "rilib.db").read_bytes()
    page = tab.get("work/publish").send("public", "private", source="Lab A")
    assert "private value from Lab A left out" in page.text


def test_the_description_can_be_emptied(tab):
    page = tab.get("work/publish").send("about", "describe", description="For the Zorbex contract")
    assert "For the Zorbex contract" in page.text
    assert "For the Zorbex contract" not in page.send("about", "describe", description="").html


def test_a_doubt_about_a_private_name_is_a_button(tab, held, tmp_path):
    held.source("Lab C", private=True)
    held.compound("limonene", synonyms="Lab C base")
    page = tab.get("work/publish")
    assert 'may name the private source "Lab C"' in page.text
    page = page.send("release", "publish", version="1.0")
    assert not (tmp_path / "releases").exists()
    address, fields = page.filled("release", "publish")
    fields["chosen"] = unescape(re.search(r'value="([^"]*)">This text may go out', page.html)[1])
    del fields["action"]
    assert "--confirm private_name" in tab.waited(tab.request("POST", address, data=fields)).command


def test_a_property_is_made_public_on_the_publish_page(tab, held):
    held.compound("limonene", properties={"odour": "citrus peel", "price": "EUR 40"})
    page = tab.get("work/publish").send("kept", "public_property", property="odour")
    assert page.command.startswith("rilib properties odour --public")
    assert "citrus peel" in page.text and "EUR 40" not in page.text


def test_a_source_is_credited_and_the_next_version_is_proposed(tab, tmp_path):
    page = tab.get("work/publish")
    assert "No field was filled in" in page.send("source", "source", source="Lab B").text
    page = page.send("source", "source", source="Lab B", citation="Flavour Letters 12, 34")
    page.send("release", "publish").send("release", "publish")
    assert "Flavour Letters 12, 34" in (tmp_path / "releases" / "v1.1" / "LICENSE.txt").read_text(encoding="utf-8")


def test_an_export_is_a_download(tab, held, tmp_path):
    done = tab.get("work/export").send("export", "export", format="csv", level="measurements")
    held.export(tmp_path / "expected.csv", level="measurements")
    assert done.follow("Download").content == (tmp_path / "expected.csv").read_bytes()
    assert "Write a whole number" in tab.get("work/export").send("export", "export", min_sources="x").beside(
        "min_sources"
    )


def test_an_export_asks_about_private_sources(tab, held, write):
    held.import_values(write("hush.csv", "compound,ri\nHushone,1777\n"), source="Lab Z", phase="DB-5")
    held.source("Lab Z", private=True)
    asked = tab.get("work/export").send("export", "export", format="csv")
    address, fields = asked.filled("export", "export")
    del fields["action"]
    chosen = unescape(re.findall(r'<button[^>]* name="chosen" value="([^"]*)"', asked.html)[-1])
    done = tab.waited(tab.request("POST", address, data=fields | {"chosen": chosen}))
    assert "--private without" in done.command
    for private in ("with", "without"):
        done = tab.get("work/export").send("export", "export", format="csv", private=private)
        assert (b"1777" in done.follow("Download").content) == (private == "with")


def test_quality_is_charted(tab, held, write):
    held.import_run(write("mix.csv", PEAKS), ladder=write("c.csv", LADDER), source="Lab E", phase="DB-5", method="GC 1")
    page = tab.get("work/qc")
    assert 'alt="Control chart: all markers"' in page.html
    assert "GC 1" in page.send("report", "report").follow("Download").text


def test_a_run_is_identified_and_downloaded(tab, held):
    page = tab.upload("identify", pasted_file="peak,rt (min)\n1,7.58\n2,14.0\n", pasted_ladder=LADDER)
    assert "is empty" in page.beside("phase")
    page = page.send("draft", "choose", phase="DB-5")
    assert "1 of 2 peaks has a candidate" in page.text and "1029.0 limonene" in page.text
    sheet = openpyxl.load_workbook(io.BytesIO(tab.get(page.path + "/workbook").content)).worksheets[0]
    assert "limonene" in [cell.value for cell in sheet[2]]
    assert held.status().summary["imports"] == 1


@pytest.mark.parametrize(
    ("path", "status"),
    [("work/nothing", 404), ("work/compound/999", 404), (f"work/import/{'0' * 16}", 404), ("work/history?page=x", 400)],
)
def test_a_wrong_address_is_explained(tab, path, status):
    page = tab.get(path)
    assert page.status == status and 'role="alert"' in page.html


def test_a_shifted_run_is_aligned_unless_that_is_declined(tab):
    peaks = "compound,ri\nmyrcene,1005\nlimonene,1044\nlinalool,1114\ncamphor,1160\nlinalyl acetate,1270\n"
    page = tab.upload("identify", pasted_file=peaks).send("draft", "choose", phase="DB-5")
    assert "about 15 above" in page.text and "aligned: 1029" in page.text and "align" not in page.command
    page = page.send("draft", "choose", no_align="yes")
    assert "aligned: 1029" not in page.text and "--no-align" in page.command
