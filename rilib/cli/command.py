"""Makes a command of a `Library` method, and runs it.

    command("search", Library.search, examples=["rilib search 1030 --phase DB-5"], columns="name ri")

The command's options are the fields of the method's request, with `--db`, `-o` and `--json` added.
The exit code is 1 after a RilibError, or when the report has a finding of severity error.
"""

import inspect
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import typer
from typer.core import TyperCommand, TyperGroup, TyperOption

from rilib.cli import bars, display, parameters
from rilib.files import scratch_file, with_home, writing_to
from rilib.formats.output import table_suffix, write_table
from rilib.library import Library
from rilib.model.declaring import request_type_of
from rilib.model.doubts import Doubt, DoubtError, doubts_among
from rilib.model.errors import InputError, RilibError
from rilib.model.report import Report, json_pieces, rows_in_turn

Job = Callable[..., Report]

# What `rilib --help` lists, panel by panel.
PANELS = {
    "Everyday work": "demo open import review undo calc search show annotate tabulate export publish backup",
    "More for analysts": "separate ladder inspect filter qc limits transfer",
    "More for curators: build the library": "phase source method check compound lookup",
    "More for curators: review and decide": (
        "curate flags validate policy exclude accept duplicates merge split log interlab correct"
    ),
    "More for publishers": "properties diff serve",
    "Looking after a library": "init status list verify copy upgrade",
}
_PANEL_OF = {name: panel for panel, names in PANELS.items() for name in names.split()}


class _Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _with_placeholders(super().get_params(ctx))


class _Program(_Group):
    def list_commands(self, ctx: Any) -> list[str]:
        return [name for name in _PANEL_OF if name in self.commands]


app = typer.Typer(
    name="rilib",
    cls=_Program,
    epilog="New here? Run: rilib demo",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


class _Answered(Exception):
    """The user has answered a command's doubts with these options."""

    def __init__(self, words: list[str]) -> None:
        self.words = words


class _Command(TyperCommand):
    def invoke(self, ctx: Any) -> Any:
        """Run the command, and run it again with the options that answer its doubts."""
        try:
            return super().invoke(ctx)
        except _Answered as answered:
            with self.make_context(ctx.info_name, [*ctx.meta["words"], *answered.words], ctx.parent) as again:
                return self.invoke(again)

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Once the peak tables have been named, `--ladder a b` means two ladders, not one and a further peak table.

        So it is with `--raw`.
        """
        ctx.meta["words"] = list(args)
        valued = {
            name for each in self.params if isinstance(each, TyperOption) and not each.is_flag for name in each.opts
        }
        spelled: list[str] = []
        peaks_named = False
        for word in args:
            if not word.startswith("-") and not (spelled and spelled[-1] in valued):
                if peaks_named and spelled[-2:-1] in (["--ladder"], ["--raw"]):
                    spelled.append(spelled[-2])
                peaks_named = True
            spelled.append(word)
        return super().parse_args(ctx, spelled)

    def get_params(self, ctx: Any) -> list[Any]:
        return _with_placeholders(super().get_params(ctx))


def _with_placeholders(found: list[Any]) -> list[Any]:
    """Help shows `--window WINDOW`, not Python's types."""
    for each in found:
        if isinstance(each, TyperOption) and each.metavar is None:
            each.metavar = placeholder(each)
    return found


def placeholder(option: TyperOption) -> str:
    """What the help calls an option's value."""
    choices = "|".join(map(str, option.type_descriptor.choices or ()))
    return "" if option.is_flag else option.metavar or choices or option.opts[-1].split("-")[-1].upper()


def group(name: str, description: str) -> typer.Typer:
    """Register a command that has commands under it."""
    made = typer.Typer(cls=_Group, help=description, no_args_is_help=True)
    app.add_typer(made, name=name, rich_help_panel=_PANEL_OF[name])
    return made


def command(
    name: str,
    job: Job,
    *,
    examples: Sequence[str],
    columns: display.Columns = "",
    through: Job | None = None,
    under: typer.Typer = app,
) -> None:
    """Register a command. Its help is the first paragraph of the job's docstring.

    The job is a `Library` method, or a function with any of the parameters `library`, `request` and `output`.
    Such a function is given as `through` where the command adds a step to the method. A job that receives `output` and
    writes that file itself says so in `summary["output"]`.
    `columns` are those that the table for people shows; files and JSON have them all.
    """
    under.command(
        name,
        cls=_Command,
        help=" ".join((job.__doc__ or "").partition("\n\n")[0].split()),
        epilog="\n\n".join(["Examples:", *examples]),
        rich_help_panel=_PANEL_OF[name] if under is app else None,
    )(_Runner(inspect.unwrap(through or job), columns))


class _Runner:
    """What Typer calls with a command's options. Their signature is made only for a command that is used."""

    def __init__(self, job: Job, columns: display.Columns) -> None:
        self._job, self._columns, self._request_type = job, columns, request_type_of(job)
        self.__annotations__ = {}

    @cached_property
    def _wanted(self) -> list[str]:
        """The job's parameters. A method's `self` is the library."""
        return ["library" if name == "self" else name for name in inspect.signature(self._job).parameters]

    @cached_property
    def __signature__(self) -> inspect.Signature:
        return parameters.signature(self._request_type, with_db="library" in self._wanted)

    def __call__(self, as_json: bool, output: Path | None, **typed: Any) -> None:
        _finish(lambda: self._work(with_home(output) if output else None, typed), as_json, self._columns)

    def _work(self, output: Path | None, typed: dict[str, Any]) -> Report:
        if output:
            if "output" not in self._wanted and not parameters.has_output(self._request_type):
                table_suffix(output)
            _check_output(output, parameters.paths_among(typed))
        available = {
            "request": self._request_type and parameters.request_from(self._request_type, typed, output),
            "library": Library(typed["db"]) if "library" in self._wanted else None,
            "output": output,
        }
        with writing_to([output] if output else []):
            report = self._job(*(available[name] for name in self._wanted))
        if output and "output" not in report.summary:
            write_table(output, rows_in_turn(report), report.summary)
            report.summary["output"] = str(output)
        return report


def _finish(work: Callable[[], Report], as_json: bool, columns: display.Columns) -> None:
    """Do a command's work, print its report or its refusal, and set the exit code."""
    try:
        with bars.shown():
            report = work()
    except RilibError as refusal:
        if isinstance(refusal, DoubtError) and display.attended():
            _ask(refusal.doubts)
        report = Report(findings=refusal.findings)
    except KeyboardInterrupt:
        display.say("Stopped. Nothing was left half-written.")
        raise typer.Exit(130) from None
    display.show_findings(report.findings)
    if doubts_among(report.findings):
        display.say("Nothing was changed. Mend the input, or add one choice for each doubt to the command.")
    if as_json:
        sys.stdout.writelines(json_pieces(report))
        print()
    else:
        display.show(report, columns)
    if any(finding.severity == "error" for finding in report.findings):
        raise typer.Exit(1)


def _ask(doubts: list[Doubt]) -> None:
    """Put each doubt to the user. Unless all are answered, the command ends as refused."""
    words = []
    for doubt in doubts:
        display.show_doubt(doubt, numbered=True)
        choices = {str(number): choice for number, choice in enumerate(doubt.choices, 1)}
        answer = None
        while answer not in (*choices, ""):
            answer = typer.prompt("Type a number, or Enter to stop", default="", show_default=False).strip()
        if not answer:
            display.say("Nothing was changed.")
            raise typer.Exit(1)
        words += choices[answer].words
    raise _Answered(words)


def _check_output(output: Path, inputs: Iterable[Path]) -> None:
    """Refuse, before any work is done, a file that cannot be written or that is one of the inputs."""
    try:
        if output.exists() and any(path.exists() and path.samefile(output) for path in inputs):
            raise InputError("This is one of the input files. Give -o another name.", file=str(output))
        if output.exists():
            output.open("ab").close()
        else:
            # Missing folders will be made. A missing drive is the last of the parents, and fails here.
            parents = output.absolute().parents
            folder = next((each for each in parents if each.exists()), parents[-1])
            with scratch_file(folder / output.name):
                pass
    except OSError as error:
        message = (
            f"Cannot write it: {error.strerror}. Close any program that has it open, "
            "or give -o another name, in a folder that you may write to."
        )
        raise InputError(message, code="cannot_write", file=str(output)) from error
