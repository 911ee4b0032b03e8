"""Print the lowest version that pyproject.toml allows of all that rilib needs, as constraints for pip."""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
for requirement in project["dependencies"] + project["optional-dependencies"]["postgres"]:
    bound = re.match(r"(?P<name>[\w.-]+)[^;]*>=\s*(?P<version>[\w.]+)", requirement)
    if not bound:
        sys.exit(f"pyproject.toml: {requirement} states no lowest version. Give it one, with >=.")
    print(f"{bound['name']}=={bound['version']}")
