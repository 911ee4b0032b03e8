"""The command that shows a library as a web site."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from rilib.cli.command import command
from rilib.cli.options import Confirm, Db
from rilib.model.report import Report


@command(
    "serve",
    examples=["rilib serve --open", "rilib serve releases/1.0", "rilib serve releases/1.0 --base-url /ri/"],
)
def serve(
    folder: Annotated[
        Path | None, Argument(metavar="[DIR]", help="A release. Without it, the working library is previewed.")
    ] = None,
    port: Annotated[int, Option(min=0, max=65535, metavar="N", help="The port; 0 takes any that is free.")] = 8001,
    host: Annotated[str, Option(help="The address to listen on; 0.0.0.0 lets other computers in.")] = "127.0.0.1",
    base_url: Annotated[str, Option(metavar="/PREFIX/", help="The site's path behind a proxy.")] = "/",
    open_browser: Annotated[bool, Option("--open", help="Open the site in the web browser.")] = False,
    confirm: Confirm = None,
    db: Db = None,
) -> Report:
    """Show a release, or preview the working library, as a read-only web site. Ctrl-C stops it."""
    from rilib.web import serving

    return serving.serve(
        folder, db=db, port=port, host=host, base_url=base_url, open_browser=open_browser, confirm=confirm or ()
    )
