"""Export remembers its targets, and one press makes them all again."""

import io
import re
import zipfile
from html import unescape

import pytest

from rilib.model.options import Selection

OWN = b"Name: limonene\nRI: 1020\nComment: our own\nNum Peaks: 1\n68 999\n\nName: camphor\nNum Peaks: 1\n95 999\n"


def export(tab, **typed):
    return tab.get("work/export").send("export", "export", **typed)


def into(tab, content=OWN, name="our terpenes.msp"):
    kept = tab.get("work/export").send("keep", "keep", {"file": (name, content)})
    return kept.send("into", "export", phase="5% phenyl")


def make_all(tab):
    return tab.get("work/export").send("all", "all")


def answer(page, form, button, label):
    address, fields = page.filled(form, button)
    del fields["action"]
    chosen = unescape(re.search(rf'name="chosen" value="([^"]*)">{label}', page.html)[1])
    return page.tab.waited(page.tab.request("POST", address, data=fields | {"chosen": chosen}))


def files(tab):
    return {each.name: each.read_bytes() for each in (tab.bench.folder / "exports").iterdir() if each.is_file()}


def test_one_press_makes_every_target_again_and_says_what_changed(tab, held, write, open_tab):
    held.init(name="Oils")
    export(tab, format="msp-nist", phase="5% phenyl")
    export(tab, format="msl", phase="5% phenyl", min_sources="2")
    assert "Of its 2 records, 1 got an RI, and 1 got a new one." in into(tab).text
    names = ["Oils-5-phenyl-2-sources-or-more-for-AMDIS.msl", "Oils-5-phenyl-for-NIST-MS-Search.msp"]
    assert sorted(files(tab)) == [*names, own := "our-terpenes-with-RIs-5-phenyl.msp"]
    same = make_all(tab)
    assert "Made 3 files again, none with changed RIs." in same.text and same.text.count("Nothing changed.") == 3

    held.exclude(Selection(compound="myrcene"), reason="Wrong peak")
    for lab in "BCD":
        held.exclude(Selection(compound="limonene", source=f"Lab {lab}"), reason="Wrong peak")
    held.import_values(write("more.csv", "compound,ri\nnonanal,1104\n"), source="Lab A", phase="DB-5")
    later = open_tab()  # the workbench has been closed in between
    assert later.get("work/export").text.count("the library has changed since") == 3
    page = make_all(later)
    assert "Made 3 files again, 3 with changed RIs." in page.text and "has changed since" not in page.text
    assert "1 RI added, 1 RI removed." in page.text and "2 RIs removed." in page.text
    assert "nonanal: added at 1104.0" in page.text and "myrcene: removed, was 990." in page.text
    assert len(re.findall(r"limonene: from 1029\.\d to 1029\.0", page.text)) == 2
    assert sorted(files(tab)) == [*names, own] and len(page.command.splitlines()) == 3
    assert b"nonanal" in files(tab)[names[1]] and b"RI: 1029\nComment: our own" in files(tab)[own]
    with zipfile.ZipFile(io.BytesIO(page.follow("All as a zip").content)) as archive:
        assert {name: archive.read(name) for name in archive.namelist()} == files(tab)


def test_a_file_that_was_edited_in_its_place_is_not_lost(tab):
    into(tab)
    (made,) = (tab.bench.folder / "exports").glob("*.msp")
    made.write_bytes(edited := made.read_bytes() + b"\nName: our new standard\nRI: 1500\nNum Peaks: 1\n41 999\n")
    kept = re.search(r"that version is kept as (\S+\.msp)", make_all(tab).text)[1]
    assert files(tab)[kept] == edited != made.read_bytes()


def test_the_same_export_is_one_target_until_it_is_forgotten(tab):
    export(tab, format="csv")
    page = export(tab, format="csv", min_sources="1")
    assert page.html.count('value="forget"') == 1
    assert "Make them all again" not in page.send("target", "forget").text and len(files(tab)) == 1


def test_a_source_that_has_become_private_is_asked_about_and_stops_no_other_target(tab, held, write):
    held.import_values(write("hush.csv", "compound,ri\nHushone,1777\n"), source="Lab Z", phase="DB-5")
    export(tab, format="csv")
    held.source("Lab Z", private=True)
    export(tab, format="tsv", private="with")
    before = files(tab)
    page = make_all(tab)
    assert "Made 1 file again" in page.text and "1 file was not made" in page.text and files(tab) == before
    answer(page, "target", "again", "Leave them out")
    page = make_all(tab)
    assert "Made 2 files again" in page.text and "CSV · without private sources" in page.text
    assert {name[-3:]: b"1777" in content for name, content in files(tab).items()} == {"csv": False, "tsv": True}


def test_an_answer_holds_only_while_the_question_is_the_same(tab):
    far = OWN.replace(b"1020", b"1220")
    answer(into(tab, far), "into", "export", "I have checked")
    assert "Made 1 file again" in make_all(tab).text
    tab.get("work/export").send("keep", "keep", {"file": ("our terpenes.msp", far + b"\nName: myrcene\nRI: 1160\n")})
    assert "2 of the 3 records would change" in make_all(tab).text


@pytest.mark.parametrize("name", ["../../ours.msp", "..\\..\\ours.msp", "C:\\Users\\me\\ours.MSP"])
def test_a_form_names_no_path(tab, tmp_path, write, name):
    outside = write("outside.msp", OWN)
    before = set(tmp_path.iterdir())
    into(tab, name=name)
    assert [each.name for each in (tab.bench.folder / "exports" / "own").iterdir()] == ["ours.msp"]
    for path in (str(outside), "../../../outside.msp"):
        assert "cannot be" in tab.get("work/export").send("into", "export", into=path).beside("into")
    assert "no longer remembered" in tab.get("work/export").send("target", "forget", target="../../rilib").text
    assert set(tmp_path.iterdir()) - before == {tab.bench.folder} and outside.read_bytes() == OWN


def test_a_file_that_is_no_spectral_library_does_not_replace_the_labs_own(tab):
    into(tab)
    page = tab.get("work/export").send("keep", "keep", {"file": ("our terpenes.msp", b"compound,ri\nlimonene,1029\n")})
    assert "takes an MSP, MSL or MGF file" in page.beside("file")
    assert (tab.bench.folder / "exports" / "own" / "our-terpenes.msp").read_bytes() == OWN
