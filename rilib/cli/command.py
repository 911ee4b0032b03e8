"""Turns a function that returns a Report into a command.

    @command("search", examples=["rilib search 1030 --phase DB-5"], columns=["name", "ri"])
    def search(library: Library, ri: float, phase: Phase) -> Report: ...

A parameter of type Library, ReadOptions, IndexOptions or Selection becomes its group of options (see options.py).
`--json` and `-o` are added. A function with a parameter `output` is given the value of `-o`; if it writes the file
itself, it says so in `summary["output"]`.
The exit code is 1 after a RilibError, or when the report has a finding of severity error.
"""

import inspect
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import typer
from typer.core import TyperCommand, TyperGroup, TyperOption

from rilib.cli import display
from rilib.cli.options import GROUPS, reporting
from rilib.files import one_path, scratch_file, with_home, writing_to
from rilib.formats.output import table_suffix, write_table
from rilib.model.doubts import Doubt, DoubtError, doubts_among
from rilib.model.errors import InputError, RilibError
from rilib.model.report import Report

Job = Callable[..., Report]


class _Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _with_placeholders(super().get_params(ctx))


app = typer.Typer(
    name="rilib",
    cls=_Group,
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


def _with_placeholders(parameters: list[Any]) -> list[Any]:
    """Help shows `--window WINDOW`, not Python's types."""
    for each in parameters:
        if isinstance(each, TyperOption) and each.metavar is None:
            each.metavar = placeholder(each)
    return parameters


def placeholder(option: TyperOption) -> str:
    choices = "|".join(map(str, option.type_descriptor.choices or ()))
    return "" if option.is_flag else option.metavar or choices or option.opts[-1].split("-")[-1].upper()


def group(name: str, description: str) -> typer.Typer:
    """Register a command that has commands under it."""
    made = typer.Typer(cls=_Group, help=description, no_args_is_help=True)
    app.add_typer(made, name=name)
    return made


def command(
    name: str, *, examples: Sequence[str], columns: display.Columns = (), under: typer.Typer = app
) -> Callable[[Job], Job]:
    """Register a command. `columns` are those that the table for people shows; files and JSON have them all."""

    def register(job: Job) -> Job:
        own = _parameters(job)
        groups = {each.name: GROUPS[each.annotation] for each in own if each.annotation in GROUPS}
        plain = [each for each in own if each.name not in groups and each.name != "output"]
        writes_itself = any(each.name == "output" for each in own)

        def run(as_json: bool, output: Path | None, **given: Any) -> None:
            output = with_home(output) if output else None

            def work() -> Report:
                if output:
                    _check_output(output, given, any_format=writes_itself)
                arguments = {each.name: _expanded(given[each.name]) for each in plain}
                for parameter, build in groups.items():
                    arguments[parameter] = build(
                        **{each.name: _expanded(given[each.name]) for each in _parameters(build)}
                    )
                with writing_to([output] if output else []):
                    report = job(**arguments, output=output) if writes_itself else job(**arguments)
                if output and "output" not in report.summary:
                    write_table(output, report.rows, report.summary)
                    report.summary["output"] = str(output)
                return report

            _finish(work, as_json, columns)

        shared = [each for build in (*groups.values(), reporting) for each in _parameters(build)]
        signature = [each.replace(kind=each.KEYWORD_ONLY) for each in (*plain, *shared)]
        run.__signature__ = inspect.Signature(signature)  # type: ignore[attr-defined]
        run.__annotations__ = {each.name: each.annotation for each in signature}
        epilog = "\n\n".join(["Examples:", *examples])
        under.command(name, help=inspect.getdoc(job), epilog=epilog, cls=_Command)(run)
        return job

    return register


def _parameters(function: Callable[..., Any]) -> list[inspect.Parameter]:
    return list(inspect.signature(function).parameters.values())


def _expanded(value: Any) -> Any:
    """A parameter for one file may be a pattern too. Lists of files are expanded by the job."""
    return one_path(value) if isinstance(value, Path) else value


def _finish(work: Callable[[], Report], as_json: bool, columns: display.Columns) -> None:
    try:
        with display.progress():
            report = work()
    except RilibError as refusal:
        if isinstance(refusal, DoubtError) and display.attended():
            _ask(refusal.doubts)
        report = Report(findings=refusal.findings)
    except KeyboardInterrupt:
        display.say("Stopped. Nothing was left half-written.")
        raise typer.Exit(130) from None
    display.show_findings(report.findings)
    if any(each.severity == "error" for each in doubts_among(report.findings)):
        display.say("Nothing was changed. Mend the input, or add one choice for each doubt to the command.")
    if as_json:
        print(report.to_json())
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


def _check_output(output: Path, given: dict[str, Any], *, any_format: bool) -> None:
    """Before any work is done: the file can be written, and is none of the inputs."""
    if not any_format:
        table_suffix(output)
    try:
        if output.exists() and any(path.exists() and path.samefile(output) for path in _paths(list(given.values()))):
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


def _paths(value: Any) -> Iterator[Path]:
    if isinstance(value, Path):
        yield value
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _paths(item)
