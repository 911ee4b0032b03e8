import re
import shutil
from pathlib import Path

import pytest

from rilib.files import shipped
from rilib.model.errors import InputError
from tests.builders import LADDER, ris, values

CAMPAIGN = """
[library]
name = "Ours"

[[phase]]
name = "OurCol"
like = "DB-5"

[[source]]
name = "Läb"
kind = "reference"

[[method]]
name = "GC 1"
phase = "OurCol"
length_m = 30

[[run]]
files = "runs/*.csv"
ladder = "l.csv"
source = "Läb"
method = "GC 1"
date = 2026-03-31
"""


@pytest.fixture
def campaign(write):
    write("l.csv", LADDER)
    for number, time in ((10, 7.2), (2, 7.0)):
        write(f"runs/r{number}.csv", f"compound,rt\nlinalool,{time}\n")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_campaign_imports_in_the_order_of_its_numbers(library, write, campaign, encoding):
    library.import_manifest(write("m.toml", CAMPAIGN.replace("\n", "\r\n").encode(encoding)))
    assert ris(library, "linalool") == pytest.approx([1050, 1060])
    assert [(row["name"], row["kind"]) for row in library.records("sources").rows] == [("Läb", "reference")]
    assert [(row["phase"], row["length_m"]) for row in library.records("methods").rows] == [("OurCol", 30)]
    assert library.status().summary["name"] == "Ours"


def test_a_manifest_imported_again_adds_only_what_is_new(library, write, campaign):
    library.import_manifest(write("m.toml", CAMPAIGN))
    write("runs/r11.csv", "compound,rt\nlinalool,7.1\n")
    assert library.import_manifest(write("m.toml", CAMPAIGN)).summary["imported"] == 1
    assert library.log().summary["decisions"] == 0


@pytest.mark.parametrize(
    ("right", "wrong", "line", "says"),
    [
        ("length_m = 30", "lenght_m = 30", 16, "Did you mean `length_m`"),
        ("length_m = 30", "length_m = -30", 16, "`length_m` cannot be -30"),
        ('kind = "reference"', 'kind = "best"', 11, "`kind` cannot be 'best'"),
        ('kind = "reference"', "kind = “reference”", 11, "straight quotes"),
        ('source = "Läb"', "", 18, "needs `source`"),
        ('name = "GC 1"', 'name = ""', 13, "needs a name"),
        (CAMPAIGN, "", None, "It is empty"),
        ("[[run]]", "[[runs]]", 18, "Did you mean `run`"),
        ('method = "GC 1"', 'method = "GC 2"', 18, 'no method "GC 2"'),
        ('phase = "OurCol"', 'phase = "Nonesuch"', 13, "not known"),
        ("date = 2026-03-31", 'date = "31/03/2026"', 18, "not a date"),
    ],
)
def test_a_fault_is_named_with_its_line(library, write, campaign, right, wrong, line, says):
    with pytest.raises(InputError) as refusal:
        library.import_manifest(write("m.toml", CAMPAIGN.replace(right, wrong)))
    fault = refusal.value.findings[0]
    assert (fault.file, fault.line) == ("m.toml", line)
    assert says in fault.message


def test_faults_of_all_entries_come_at_once_and_nothing_lands(library, write, campaign):
    library.init()
    write("v.csv", values(("A", "nerol", "DB-5", "x12")))
    with pytest.raises(InputError) as refusal:
        library.import_manifest(
            write("m.toml", CAMPAIGN + '[[values]]\nfiles = "v.csv"\n[[values]]\nfiles = "gone.csv"')
        )
    assert {"v.csv", "gone.csv"} <= {Path(each.file).name for each in refusal.value.findings}
    assert library.status().summary["measurements"] == 0


def test_the_templates_import_once_filled_in_and_name_only_real_keys(library, tmp_path):
    from rilib.importing.manifest import read_manifest

    folder = shutil.copytree(shipped("imports") / "templates", tmp_path / "mine")
    for name, rows in {
        "ladder": "10,6\n11,8\n",
        "peaks": "linalool,7,,,\n",
        "values": "B,linalool,DB-5,1051,,,\n",
    }.items():
        with (folder / f"{name}.csv").open("a", encoding="utf-8") as file:
            file.write(rows)
    library.import_manifest(folder / "manifest.toml")
    assert sorted(ris(library, "linalool")) == [1050, 1051]
    everything = re.sub(r"(?m)^# (?=\w+ = |\[\[phase)", "", (folder / "manifest.toml").read_text(encoding="utf-8"))
    (folder / "all.toml").write_text(everything, encoding="utf-8")
    assert read_manifest(folder / "all.toml")[0].method[0].dead_time_min == 1.2
