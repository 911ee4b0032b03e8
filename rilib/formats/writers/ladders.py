"""A ladder as AMDIS, MS-DIAL and GNPS read it: ASCII, with Windows line ends."""

import re
from collections.abc import Callable

from rilib.files import whole
from rilib.model.errors import Finding, InputError
from rilib.model.message import advice, parameter
from rilib.model.options import PathLike
from rilib.retention.ladder import Ladder, Marker
from rilib.retention.scales import FIEHN, SERIES, carbons_of
from rilib.retention.series import alkane_name


def write_ladder(ladder: Ladder, format: str, path: PathLike) -> list[Finding]:
    """Write the file, and say what its reader must be told."""
    if format not in WRITERS:
        raise InputError(f"A ladder cannot be written as {format!r}. Use one of: {', '.join(WRITERS)}.")
    lines = WRITERS[format](ladder)
    with whole(path) as scratch:
        scratch.write_text("".join(f"{line}\r\n" for line in lines), encoding="ascii", newline="")
    if format != "msdial" or ladder.scale == "alkane":
        return []
    return [Finding("warning", "fame_dictionary", _how_to_load_fames(ladder), str(path))]


def _how_to_load_fames(ladder: Ladder) -> str:
    """Explain how to load a FAME ladder, since MS-DIAL counts 100 a carbon only for what it takes to be alkanes."""
    message = "The file has only carbon numbers: in rilib, read it with " + parameter("scale", ladder.scale) + ". "
    if ladder.scale == "fame":
        message += (
            "In MS-DIAL, load it with the index type Alkanes, which gives RIs on this scale. With the type FAMEs it "
            "computes Fiehn values (262320 and up), for a library made with "
        )
        return message + parameter("scale", "fiehn") + "."
    message += "In MS-DIAL, load it with the index type FAMEs."
    if missing := [f"C{carbons}" for carbons in FIEHN if carbons not in _carbons(ladder, "MS-DIAL")]:
        message += f" MS-DIAL also needs {', '.join(missing)}, which this ladder lacks."
    return message


def _amdis(ladder: Ladder) -> list[str]:
    """Write each marker's time, index, the two match scores that AMDIS expects, and its name."""
    return [
        f"{_digits(marker.rt_min, 3)} {_digits(marker.index, 1)} 100 999 {_name(ladder, marker)}"
        for marker in ladder.markers
    ]


def _msdial(ladder: Ladder) -> list[str]:
    if SERIES.get(ladder.scale) not in ("alkane", "fame"):
        raise InputError(f"MS-DIAL takes n-alkanes or FAMEs, and this ladder is on the {ladder.scale} scale.")
    rows = zip(_carbons(ladder, "MS-DIAL"), ladder.markers, strict=True)
    return ["Num\tRT(min)", *(f"{carbons}\t{_digits(marker.rt_min, 3)}" for carbons, marker in rows)]


def _gnps(ladder: Ladder) -> list[str]:
    """Write each alkane's name, carbon number and time in seconds."""
    if ladder.scale != "alkane":
        raise InputError(f"GNPS takes every marker for an n-alkane, and this ladder is on the {ladder.scale} scale.")
    rows = zip(_carbons(ladder, "GNPS"), ladder.markers, strict=True)
    return ["Compound_Name,Carbon_Number,RT", *(f"{alkane_name(n)},{n},{_digits(60 * m.rt_min, 1)}" for n, m in rows)]


def _carbons(ladder: Ladder, program: str) -> list[int]:
    numbers = [carbons_of(ladder.scale, marker.index) for marker in ladder.markers]
    if None in numbers:
        remedy = advice(" Use ", parameter("format", "amdis"), ".")
        raise InputError(f"{program} takes carbon numbers, and not all these markers have one." + remedy)
    return [number for number in numbers if number]


def _name(ladder: Ladder, marker: Marker) -> str:
    """A name from which the series can be told again, on one line."""
    carbons = carbons_of(ladder.scale, marker.index)
    if carbons and ladder.scale in SERIES and ladder.label(marker) == f"C{carbons}":
        return alkane_name(carbons) if ladder.scale == "alkane" else f"FAME C{carbons}"
    return re.sub(r"[^!-~]+", " ", marker.name).strip() or f"RI {marker.index:.10g}"


def _digits(number: float, least: int) -> str:
    """Write a number with at `least` so many decimals, and up to six if it has more."""
    return next((f"{number:.{n}f}" for n in range(least, 6) if abs(round(number, n) - number) < 1e-9), f"{number:.6f}")


WRITERS: dict[str, Callable[[Ladder], list[str]]] = {"amdis": _amdis, "msdial": _msdial, "gnps": _gnps}
