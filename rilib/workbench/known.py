"""The library's own sources, methods and phases, for a field to suggest."""

from rilib.model.options import Records
from rilib.workbench.bench import Bench

_COMMON_PHASES = ("DB-1", "DB-5", "DB-5ms", "HP-5MS", "DB-Wax", "HP-INNOWax")


def names(bench: Bench) -> dict[str, list[str]]:
    def of(kind: Records) -> list[str]:
        return [row["name"] for row in bench.library.records(kind).rows]

    return {
        "source": of("sources"),
        "method": of("methods"),
        "phase": list(dict.fromkeys([*of("phases"), *_COMMON_PHASES])),
    }
