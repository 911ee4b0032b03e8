"""Starts the machine's own PostgreSQL in a temporary folder, where it listens on a socket and on no port."""

import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.needs import needs


def programs():
    """The folder of initdb and pg_ctl. Debian keeps them off the PATH."""
    on_path = shutil.which("initdb")
    found = [Path(on_path).resolve()] if on_path else sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    needs(found and sys.platform != "win32", "PostgreSQL's server on Linux or macOS")
    return found[-1].parent


@contextmanager
def running_server():
    """Yields url(database, user), which names a database on that server."""
    folder_of_programs = programs()
    owner = "postgres" if os.geteuid() == 0 else None  # PostgreSQL refuses to run as root

    with tempfile.TemporaryDirectory(prefix="rilib-pg-") as folder:

        def run(program, *arguments):
            command = [folder_of_programs / program, "--pgdata", Path(folder) / "data", *arguments]
            subprocess.run(command, user=owner, cwd=folder, stdout=subprocess.DEVNULL, check=True)

        def url(database="postgres", user="postgres"):
            return f"postgresql://{user}@/{database}?host={folder}"

        if owner:
            shutil.chown(folder, owner)
        run("initdb", "--username=postgres", "--auth=trust", "--encoding=UTF8", "--locale=C", "--no-sync")
        settings = f"-k {folder} -c listen_addresses= -c fsync=off"  # no test cuts the power
        run("pg_ctl", "start", "--log=server.log", "--options", settings)
        try:
            yield url
        finally:
            run("pg_ctl", "stop", "--mode=immediate")
