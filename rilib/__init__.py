"""rilib: a lab's own gas-chromatography retention index library.

The names in `__all__` are the public API; the modules below are not.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from rilib.example import demo
from rilib.library import Library
from rilib.model.errors import Finding, InputError, NotFoundError, RilibError, StoreError
from rilib.model.options import IndexOptions, ReadOptions, Selection
from rilib.model.report import Report
from rilib.version import __version__

if TYPE_CHECKING:
    from rilib.indexing.calc import calc
    from rilib.indexing.inspect import inspect
    from rilib.indexing.ladder_report import ladder
    from rilib.web.serving import serve

__all__ = [
    "Finding",
    "IndexOptions",
    "InputError",
    "Library",
    "NotFoundError",
    "ReadOptions",
    "Report",
    "RilibError",
    "Selection",
    "StoreError",
    "__version__",
    "calc",
    "demo",
    "inspect",
    "ladder",
    "serve",
]

# These need pandas or Datasette, so they are loaded at their first use.
_LATER = {
    "calc": "indexing.calc",
    "inspect": "indexing.inspect",
    "ladder": "indexing.ladder_report",
    "serve": "web.serving",
}


def __getattr__(name: str) -> Any:
    if name not in _LATER:
        raise AttributeError(f"module 'rilib' has no attribute {name!r}")
    return getattr(import_module(f"rilib.{_LATER[name]}"), name)
