"""Work that is spread over several processes gives what one process gives."""

import os
import subprocess
import sys

import joblib
import pytest

from rilib import Library, RilibError, parallel
from tests.curation.flags.test_structure import stored

SCRIPT = """from rilib import parallel
print("started")
parallel._FEWEST_EACH = 2
print(list(parallel.on_all_cores(pow, [(2, n) for n in range(5)])))
"""


@pytest.fixture
def spread(monkeypatch):
    monkeypatch.setattr(parallel, "_FEWEST_EACH", 2)
    monkeypatch.setattr(joblib, "cpu_count", lambda: 2)


def test_only_much_work_leaves_this_process(spread):
    assert set(parallel.on_all_cores(os.getpid, [()] * 3)) == {os.getpid()}
    assert os.getpid() not in set(parallel.on_all_cores(os.getpid, [()] * 4))


def test_a_process_that_dies_gives_a_refusal(spread):
    with pytest.raises(RilibError, match="perhaps for lack of memory"):
        list(parallel.on_all_cores(os._exit, [(1,)] * 4))
    with pytest.raises(RilibError, match="lack of memory"), parallel.meanwhile(os._exit, 1, is_slow=True) as result:
        result()


def test_a_script_needs_no_guard_against_being_run_again(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT, encoding="utf-8")
    said = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, encoding="utf-8", check=True)
    assert said.stdout.splitlines() == ["started", "[1, 2, 4, 8, 16]"]


@pytest.mark.parametrize(
    "work",
    [
        "print(*parallel.on_all_cores(abs, [(-8,)] * 4))",
        "with parallel.meanwhile(abs, -8, is_slow=True) as result: print(*[result()] * 4)",
    ],
)
def test_other_processes_run_no_file_of_the_current_folder(tmp_path, write, work):
    for name in ("random.py", "signal.py"):
        write(name, "raise SystemExit('A script of the user was run')")
    script = f"import os\nfrom rilib import parallel\nparallel._FEWEST_EACH = 2\n{work}\n"
    script += "print(os.getenv('PYTHONSAFEPATH'))"
    said = subprocess.run([sys.executable, "-P", "-c", script], capture_output=True, encoding="utf-8", cwd=tmp_path)
    assert (said.stdout.splitlines(), said.stderr) == (["8 8 8 8", "None"], "")


def test_an_import_stores_the_same_either_way(request, tmp_path, write):
    alcohols = [f"code {chr(97 + n % 26)}{n}x,{'C' * n}O,,{100 * n + 270}" for n in range(4, 48)]
    others = ["limonene,,5989-27-5,1030", "linalool,CCCCO,,1099", ",CC(=O)OCCCC,,812", "salt,CC(=O)[O-].[Na+],,650"]
    file = write("values.csv", "\n".join(["compound,smiles,cas,ri", *alcohols, *others]))

    def imported(name):
        Library(tmp_path / name).import_values(file, source="Lab A", phase="DB-5")
        tables = ("label", "compound", "structure_range")
        return [stored(tmp_path / name, f"SELECT * FROM {table} ORDER BY 1").to_csv() for table in tables]

    alone = imported("alone.db")
    request.getfixturevalue("spread")
    assert imported("spread.db") == alone
    assert "butyl acetate" in alone[1] and alone[2].count("\n") > 40
