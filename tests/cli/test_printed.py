"""What each command prints for people, and the keys that it gives to scripts."""

import pytest
from typer.main import get_command

from rilib.cli import app
from tests.cli import tour
from tests.transcripts import missing, steps

SERVERS = {"open", "serve"}  # they run until Ctrl-C; tests/web and tests/workbench start them


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    return tour.run_all(tmp_path_factory.mktemp("tour"))


def test_each_command_prints_its_sample(outcomes):
    lacking = {line: missing(sample, outcomes[line].printed) for line, sample in tour.SAMPLES.items()}
    assert {line: lines for line, lines in lacking.items() if lines} == {}


def test_the_reference_of_json_keys_is_current(outcomes):
    assert tour.KEYS_PAGE.read_text(encoding="utf-8") == tour.keys_page(outcomes), "run: make generate"


def test_every_command_has_a_sample():
    groups = get_command(app).commands.items()
    commands = {f"{name} {part}".strip() for name, group in groups for part in getattr(group, "commands", [""])}
    assert {tour.command_of(line) for line, sample in tour.SAMPLES.items() if sample} == commands - SERVERS


def test_a_sample_with_another_number_is_noticed():
    [(line, sample)] = steps("$ rilib search \\\n1030\nname  ri\n...\nnerol 1228\n")
    assert line == "rilib search 1030"
    assert missing(sample, "name   ri  n\nnerol  1228  3") == []
    assert missing(sample, "name   ri  n\nnerol  1228.5  3") == ["nerol 1228"]
