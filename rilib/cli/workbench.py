"""The command that opens the workbench."""

from typing import Annotated

from typer import Option

from rilib.cli.command import command
from rilib.cli.options import Db
from rilib.model.report import Report


@command("open", examples=["rilib open", "rilib open --db rilib-demo/rilib.db", "rilib open --port 8002 --no-browser"])
def open_workbench(
    port: Annotated[int, Option(min=0, max=65535, metavar="N", help="The port; 0 takes any that is free.")] = 0,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the link.")] = False,
    db: Db = None,
) -> Report:
    """Import, review and publish in the web browser. Only this computer can connect. Ctrl-C stops it."""
    from rilib.workbench import app

    return app.open_workbench(db, port=port, open_browser=not no_browser)
