"""`open`: the workbench, on this computer's loopback address."""

import sys
import threading
import webbrowser
from contextlib import closing

import uvicorn

from rilib import progress
from rilib.model.options import PathLike
from rilib.model.report import Report
from rilib.web.serving import listening, until_stopped
from rilib.workbench.app import App
from rilib.workbench.bench import Bench
from rilib.workbench.guards import LOOPBACK


def open_workbench(db: PathLike | None = None, *, port: int = 0, open_browser: bool = True) -> Report:
    """Runs until Ctrl-C. A change that has begun is finished first."""
    with listening(LOOPBACK, port) as listener, closing(App(Bench(db, listener.getsockname()[1]))) as app:
        bench = app.bench
        progress.step(None)
        print(f"The workbench of {bench.location} is at {bench.url} - press Ctrl-C to stop.", file=sys.stderr)
        print("Keep this link to yourself: it lets one change the library.", file=sys.stderr, flush=True)
        if open_browser:
            threading.Thread(target=webbrowser.open, args=[bench.url], daemon=True).start()
        config = uvicorn.Config(app, log_level="warning", lifespan="off", ws="none", timeout_graceful_shutdown=3)
        with until_stopped():
            uvicorn.Server(config).run(sockets=[listener])
    return Report({"library": str(bench.location), "url": bench.url})
