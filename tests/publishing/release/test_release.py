import asyncio
import hashlib
import json
import multiprocessing
import os
import signal
import stat
import subprocess
import sys
from datetime import date

import pytest

from rilib.library import Library
from rilib.model.errors import RilibError
from rilib.model.options import Selection
from rilib.parallel import meanwhile

VALUES = [
    ("North", "limonene", "DB-5", 1028),
    ("South", "limonene", "HP-5MS", 1030),
    ("North", "limonene", "DB-Wax", 1200),
    ("North", "α-pinene", "DB-5", 935),
]
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and resource limits")


@pytest.fixture
def release(local, load, tmp_path):
    local.init(name="Oils", licence="CC BY 4.0", citation="The Oil Lab")
    load(local, VALUES)
    local.publish(tmp_path / "release", version="1.0")
    return tmp_path / "release"


def test_a_release_is_a_library_with_checksums(library, load, tmp_path):
    load(library, VALUES, curate=False)
    (folder := tmp_path / "release").mkdir()

    report = library.publish(folder)

    assert report.summary["version"] == date.today().isoformat()
    assert "no_licence" in [finding.code for finding in report.findings]
    assert Library(folder / "rilib.db").search(1029, "DB-5").rows[0]["ri"] == 1029
    assert library.status().summary["consensus"] == "stale"
    listed = dict(line.split("  ")[::-1] for line in (folder / "SHA256SUMS").read_text("utf-8").splitlines())
    files = [path for path in folder.rglob("*") if path.is_file() and path.name != "SHA256SUMS"]
    assert listed == {p.relative_to(folder).as_posix(): hashlib.sha256(p.read_bytes()).hexdigest() for p in files}
    assert {"downloads/consensus.csv", "downloads/measurements.csv", "downloads/wax-alkane-programmed.msp"} < {*listed}


def test_a_release_says_its_licence_and_how_to_cite_it(release):
    assert "Licence: CC BY 4.0" in (release / "LICENSE.txt").read_text("utf-8")
    assert "The Oil Lab. Version 1.0" in (release / "CITATION.cff").read_text("utf-8")


def test_a_release_never_changes(release, local):
    before = (release / "rilib.db").read_bytes()
    assert not (release / "rilib.db").stat().st_mode & stat.S_IWUSR
    for taken in (release, release / "README.txt"):
        with pytest.raises(RilibError, match="never overwrites"):
            local.publish(taken)
    (release / "rilib.db").chmod(0o644)  # as after a download
    with pytest.raises(RilibError, match="release"):
        Library(release / "rilib.db").exclude(Selection(source="North"), reason="no")
    assert (release / "rilib.db").read_bytes() == before


def test_a_library_with_only_private_values_is_refused(local, load, tmp_path):
    load(local, VALUES[:1])
    local.source("North", private=True)
    with pytest.raises(RilibError, match="nothing to publish"):
        local.publish(tmp_path / "out" / "release")
    assert not list(tmp_path.glob("out/*"))


def test_stock_datasette_serves_the_search_the_views_and_full_text(release):
    from datasette.app import Datasette

    site = Datasette(
        immutables=[str(release / "rilib.db")], metadata=json.loads((release / "metadata.json").read_bytes())
    )

    def names(page, **parameters):
        reply = asyncio.run(site.client.get(f"/rilib/{page}.json", params={"_shape": "array", **parameters}))
        return [row["name"] for row in reply.json()]

    for phase in ("DB-5", "hp 5 ms", "Rtx®‐5MS", "5% phenyl"):
        assert names("search", ri="1029,5", phase=phase) == ["limonene"]
    assert names("search", ri="1029", phase="DB-5", window="100") == ["limonene", "α-pinene"]
    assert names("search", ri="1029", phase="Carbowax 20M") == []
    assert names("search", ri="1200", phase="Carbowax 20M") == ["limonene"]
    assert names("search", ri="1029", phase="DB-55")[0].startswith("No values on the phase")
    assert names("compound", _search="pinene") == ["α-pinene"]
    assert len(names("retention_indices")) == 3
    assert len(names("measured_values")) == 4


def publishing_after(prelude, tmp_path):
    """Runs `rilib publish` in a process of its own, which has done something to itself first."""
    script = f"{prelude}\nfrom rilib.cli import main\nmain()"
    command = [sys.executable, "-c", script, "publish", tmp_path / "out" / "release", "--db", tmp_path / "local.db"]
    return subprocess.run(command, capture_output=True, encoding="utf-8", env=os.environ | {"TMPDIR": str(tmp_path)})


@posix
@pytest.mark.parametrize("step", ["Reading the values", "Writing checksums"])
def test_a_kill_leaves_no_release_and_nothing_private_beside_it(local, load, tmp_path, step):
    load(local, VALUES)
    local.source("South", private=True)
    prelude = (
        "import os, rilib.progress\n"
        f"rilib.progress.Watch.step = lambda watch, doing: doing == {step!r} and os.kill(os.getpid(), 9)"
    )

    assert publishing_after(prelude, tmp_path).returncode == -signal.SIGKILL

    assert not (tmp_path / "out" / "release").exists()
    assert not any(b"South" in path.read_bytes() for path in (tmp_path / "out").rglob("*") if path.is_file())
    assert local.publish(tmp_path / "out" / "release").summary["measurements"] == 3


@posix
@pytest.mark.parametrize("room", [0.5, 1.02])
def test_a_full_disk_leaves_nothing(local, load, tmp_path, room):
    load(local, VALUES)
    limit = int(room * (tmp_path / "local.db").stat().st_size)
    done = publishing_after(f"import resource as r\nr.setrlimit(r.RLIMIT_FSIZE, ({limit}, {limit}))", tmp_path)
    assert done.returncode == 1
    assert "Cannot write the release" in done.stderr
    assert not list(tmp_path.glob("out/*"))


def test_a_release_is_not_published_again(release, tmp_path):
    with pytest.raises(RilibError, match="a release already"):
        Library(release).publish(tmp_path / "again")


def test_a_large_library_gives_the_same_release_with_a_second_process(local, load, tmp_path, monkeypatch):
    load(local, [*VALUES, ("Zorbex", "limonene", "DB-5", 1033)], file="our secret.csv")
    local.source("Zorbex", private=True)
    local.publish(tmp_path / "alone")
    monkeypatch.setattr("rilib.publishing.release.downloads._MANY", 0)

    local.publish(tmp_path / "two")

    alone, two = ((tmp_path / name / "downloads/measurements.csv").read_text("utf-8-sig") for name in ("alone", "two"))
    assert two == alone
    assert len(two.splitlines()) == 1 + len(VALUES)
    assert "Zorbex" not in two
    assert "secret" not in two
    assert Library(tmp_path / "two").verify().summary["ok"]


def test_a_refusal_ends_the_second_process_and_leaves_no_copy(local, load, tmp_path, monkeypatch):
    load(local, [*VALUES, ("Zorbex", "limonene", "DB-5", 1033), ("North", "Zorbex oil", "DB-5", 1500)])
    local.source("Zorbex", private=True)
    monkeypatch.setattr("rilib.publishing.release.downloads._MANY", 0)
    monkeypatch.setattr("tempfile.tempdir", str(temporary := tmp_path / "temporary"))
    temporary.mkdir()
    idle = set(multiprocessing.active_children())  # other tests may have left joblib's

    with pytest.raises(RilibError, match="Zorbex"):
        local.publish(tmp_path / "release")

    assert idle.issuperset(multiprocessing.active_children())
    assert not list(temporary.iterdir())


def test_a_refusal_in_the_second_process_arrives_whole(tmp_path):
    with meanwhile(Library(tmp_path / "none.db").status, is_slow=True) as result, pytest.raises(RilibError) as refusal:
        result()
    assert refusal.value.code == "no_library"
    assert "--db" in str(refusal.value.findings[0])
