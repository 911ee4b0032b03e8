"""The manual is true: its commands and code run, its links lead somewhere, and its reference is current."""

import ast
import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

import rilib as package
from tests.transcripts import missing, steps

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
GENERATOR = runpy.run_path(str(ROOT / "docs" / "generate.py"))
BLOCKS = re.compile(r"^```(console|python)\n(.*?)^```", re.M | re.S)


def text_of(page):
    return page.read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("docs") / "demo"
    package.demo(folder)
    return folder


@pytest.mark.parametrize("page", [page for page in PAGES if BLOCKS.search(text_of(page))], ids=lambda page: page.name)
def test_the_commands_and_code_of_a_page_run_in_order(page, rilib, request, tmp_path, monkeypatch):
    """The `rilib` fixture asserts that each command exits with 0. Its sample output must be what it prints."""
    if page.name != "README.md":
        shutil.copytree(request.getfixturevalue("example"), tmp_path, dirs_exist_ok=True)
    for language, block in BLOCKS.findall(text_of(page)):
        if language == "python":
            exec(block, {})
            continue
        for line, sample in steps(block):
            program, *arguments = shlex.split(line, comments=True)
            assert program in ("rilib", "cd")
            if program == "cd":
                monkeypatch.chdir(*arguments)
                continue
            printed = rilib(*arguments).output
            assert missing(sample, printed) == [], f"{line}\n{printed}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_a_heading(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text_of(page)):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(target), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in text_of(PAGES[0])] == []


def test_the_command_reference_is_current():
    assert text_of(ROOT / "docs" / "commands.md") == GENERATOR["reference"](), "run: make generate"


def test_every_option_in_an_example_exists():
    for name, _, command in GENERATOR["commands"]():
        known = {option for each in command.params for option in each.opts + each.secondary_opts}
        examples = [shlex.split(line) for line in command.epilog.split("\n\n")[1:]]
        assert examples, name
        assert {word for example in examples for word in example if re.match(r"--?[a-z]", word)} <= known, name


def test_the_public_api_is_what_the_docs_list():
    listed = set(re.findall(r"`(\w+)[(`]", text_of(ROOT / "docs" / "python.md")))
    assert set(package.__all__) <= listed
    methods = {name for name in vars(package.Library) if not name.startswith("_")}
    assert methods <= set(re.findall(r"Library\.(\w+)\(", text_of(ROOT / "docs" / "commands.md")))


def test_the_table_of_doubts_has_every_code():
    trees = (ast.parse(text_of(file)) for file in (ROOT / "rilib").rglob("*.py"))
    calls = [node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Call) and node.args]
    codes = {getattr(call.args[0], "value", None) for call in calls if ast.unparse(call.func).endswith("doubt")}
    table = text_of(ROOT / "docs" / "curators.md").partition("## Doubts")[2].partition("\n## ")[0]
    named = {code for code in codes if isinstance(code, str)}
    assert len(named) > 40 and {code for code in named if f"`{code}`" not in table} == set()
