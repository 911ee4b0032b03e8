"""OPSIN, an independent reader of systematic names, as Debian's libopsin-java installs it."""

import shutil
import subprocess
from pathlib import Path

from tests.needs import needs

JAR = Path("/usr/share/java/opsin-cli.jar")


def opsin(names):
    """Each name's SMILES, or "" if OPSIN cannot read it."""
    needs(shutil.which("java") and JAR.exists(), "Java and OPSIN")
    command = ["java", "-jar", JAR, "-osmi"]
    done = subprocess.run(command, input="\n".join(names) + "\n", capture_output=True, encoding="utf-8", check=True)
    return dict(zip(names, done.stdout.splitlines(), strict=True))
