"""The requests about a library as a whole: making it, exporting, publishing, serving and copying it."""

from dataclasses import KW_ONLY
from typing import Annotated, Literal

from rilib.model.declaring import Argument, Option, request_class
from rilib.model.options import PathLike, Records
from rilib.model.requests.shared import (
    DESCRIBED,
    OUTPUT,
    Confirm,
    LibraryPlace,
    MinSources,
    OnlyRegime,
    OnlyScale,
    PhaseName,
    Reason,
)

Private = Literal["with", "without"]  # whether an export includes private sources
Port = Annotated[int, Option("The port; 0 takes any that is free.", metavar="N", min=0, max=65535)]
_FORMATS = (
    "csv, tsv, xlsx, sdf, msp, msp-nist, msp-msdial, msp-mzmine, msp-matchms, msl, mgf or gnps; for a ladder, amdis, "
    "msdial or gnps. By default what the suffix of -o says."
)


@request_class
class ExportRequest:
    file: Annotated[PathLike, OUTPUT]
    _: KW_ONLY
    format: Annotated[str | None, Option(_FORMATS)] = None
    level: Annotated[
        Literal["consensus", "measurements"], Option("A row per consensus, or (tables only) per value.")
    ] = "consensus"
    phase: PhaseName = None
    scale: OnlyScale = None
    regime: OnlyRegime = None
    min_sources: MinSources = 1
    with_spectrum: Annotated[bool, Option("Only analytes that have a spectrum.")] = False
    into: Annotated[
        PathLike | None, Option("Write only the RIs into a copy of this MSP, MSL or MGF file.", metavar="FILE")
    ] = None
    ladder: Annotated[
        int | PathLike | None,
        Option("Write this stored ladder instead; with --method, give the times on this one.", metavar="ID|FILE"),
    ] = None
    method: Annotated[
        str | None, Option("This method's own RIs and windows; in a table, with retention times on its ladder.")
    ] = None
    temperature: Annotated[
        float | None, Option("Isothermal values at this temperature in °C, interpolated if need be.", metavar="C")
    ] = None
    source: Annotated[
        str | None, Option("The lab whose own RIs go first; by default the library's. none gives the consensus.")
    ] = None
    max_change: Annotated[
        float | None, Option("With --into, leave records alone that would change by more.", metavar="RI", min=0)
    ] = None
    private: Annotated[Private | None, Option("Include private sources, or refit without them.")] = None
    confirm: Confirm = ()


@request_class
class PublishRequest:
    folder: Annotated[PathLike, Argument("A new or empty folder.", "DIR")]
    _: KW_ONLY
    version: Annotated[str | None, Option("What the release is called. By default today's date.")] = None
    with_text: Annotated[bool, Option("Add reasons, properties, records' fields, and names of files and samples.")] = (
        False
    )
    dry_run: Annotated[bool, Option("Write nothing; list the text that would go out, and what would change.")] = False
    since: Annotated[
        PathLike | None, Option("The release that a dry run compares with; by default the last.", metavar="DIR")
    ] = None
    confirm: Confirm = ()


@request_class
class PropertiesRequest:
    name: Annotated[str | None, Argument("A kind of property, such as odour.")] = None
    _: KW_ONLY
    private: Annotated[
        bool | None, Option("Releases leave a private property out, as they do at first.", "--private/--public")
    ] = None
    reason: Reason = DESCRIBED


@request_class
class DiffRequest:
    before: Annotated[PathLike, Argument("A release's folder, or a library's file or URL.", "A", may_be_url=True)]
    after: Annotated[PathLike | None, Argument("Another; by default the library of --db.", "[B]", may_be_url=True)] = (
        None
    )


@request_class
class ServeRequest:
    folder: Annotated[
        PathLike | None, Argument("A release. Without it, the working library is previewed.", "[DIR]")
    ] = None
    _: KW_ONLY
    db: LibraryPlace = None
    port: Port = 8001
    host: Annotated[str, Option("The address to listen on; 0.0.0.0 lets other computers in.")] = "127.0.0.1"
    base_url: Annotated[str, Option("The site's path behind a proxy.", metavar="/PREFIX/")] = "/"
    open_browser: Annotated[bool, Option("Open the site in the web browser.", "--open")] = False
    confirm: Confirm = ()


@request_class
class OpenRequest:
    db: LibraryPlace = None
    _: KW_ONLY
    port: Port = 0
    open_browser: Annotated[bool, Option("Only print the link.", "--no-browser")] = True


@request_class
class DemoRequest:
    folder: Annotated[PathLike, Argument("A new folder; nothing is ever overwritten.")] = "rilib-demo"


@request_class
class InitRequest:
    _: KW_ONLY
    name: Annotated[str | None, Option("The library's name, for its releases and its site.")] = None
    description: Annotated[str | None, Option("A sentence or two about it.")] = None
    licence: Annotated[str | None, Option("The licence of its releases.")] = None
    citation: Annotated[str | None, Option("How to cite it.")] = None
    lab: Annotated[
        str | None, Option("Your own lab, as a source: answers then use its windows by default. none undoes it.")
    ] = None
    phase: Annotated[
        str | None, Option("Your usual column, from which the workbench's forms start. none undoes it.")
    ] = None


@request_class
class RecordsRequest:
    kind: Annotated[Records, Argument("What to list.")]


@request_class
class BackupRequest:
    file: Annotated[PathLike | None, Argument("A new file; by default a dated one beside the library.")] = None
