"""What a test needs beyond Python. Without it the test is skipped, except in CI on Linux, where it fails."""

import os
import sys
from importlib import import_module
from importlib.util import find_spec

import pytest


def needs(present, what):
    if not present:
        if os.environ.get("CI") and sys.platform == "linux":
            pytest.fail(f"needs {what}")
        pytest.skip(f"needs {what}", allow_module_level=True)


def needs_module(name):
    needs(find_spec(name.partition(".")[0]), f"the package {name}")
    return import_module(name)
