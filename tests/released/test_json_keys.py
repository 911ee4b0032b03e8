"""Every command still prints its released keys. json_keys.json is what `keys` gave for each line, on the example."""

import pytest

from tests.released.pins import FINDING_KEYS, lost_keys, pinned, run

RELEASED = pinned("json_keys")
FILES = {
    "few.csv": "compound,ri\nlimonene,1031\nlinalol,1101\nLinalyl actate,1256\ncamphor,1146\n",
    "few.toml": '[[values]]\nfiles = "croton.csv"\nsource = "A paper"\nphase = "SP-2100"\n',
    "hits.csv": "rt_min,compound,match\n11.201,limonene,93\n11.201,camphor,81\n13.713,linalool,90\n",
}
# Keys of rows show only if there is a row, and Lab A's own window for limonene, 1029.1 ± 0.8, just misses 1030.
ADDED = {"search 1030 --phase DB-5 --source 'Lab A'": " --window 2"}


def run_in_order(lines, folder):
    """The first line is `demo`; the rest run in its folder. `{rule}` stands for the number of that rule's flag."""
    demo, *rest = lines
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("RILIB_DB", raising=False)
        patch.chdir(folder)
        reports = {demo: run(demo)}
        patch.chdir("rilib-demo")
        for name, text in FILES.items():
            (folder / "rilib-demo" / name).write_text(text, encoding="utf-8")
        flags = {row["rule"]: row["flag_id"] for row in reversed(run("flags")["rows"])}
        return reports | {line: run(line.format(**flags) + ADDED.get(line, "")) for line in rest}


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    return run_in_order(RELEASED, tmp_path_factory.mktemp("keys"))


@pytest.mark.parametrize("line", RELEASED)
def test_a_command_keeps_its_keys(line, reports):
    assert lost_keys(reports[line], RELEASED[line]) == []


def test_a_refusal_is_the_same_object_and_exits_with_1(release):
    report = run(f"show 'no such compound' --db '{release}'", code=1)
    assert (report["summary"], report["rows"]) == ({}, [])
    refusal = report["findings"][-1]
    assert refusal.keys() >= FINDING_KEYS
    assert refusal["severity"] == "error"
