"""Read a file's bytes, and decode them in whichever encoding the file was saved."""

import errno
import re
from pathlib import Path

from rilib.files import is_lock_file, require_not_output
from rilib.formats import size_limits
from rilib.model.errors import Finding, InputError
from rilib.model.message import advice, parameter
from rilib.model.options import PathLike

_SELF_DECLARED = ("utf-8-sig", "utf-16", "utf-32")  # a file in one of these begins with a byte-order mark
# The Windows code pages of Western Europe, China and Japan. Each further single-byte page costs Western files:
# with cp1250 a lone "è" is read as "č", and with cp1251 the header "Área" gets a Cyrillic letter.
_CODE_PAGES = ("cp1252", "gb18030", "cp932")
_ENCODINGS = (*_SELF_DECLARED, "ascii", "utf-8", "utf-16-le", "utf-16-be", *_CODE_PAGES)
_SYMBOLS = "±µ°®™²³×–—‘’\xa0"  # these are seldom a misread letter


def read_text(path: PathLike, encoding: str | None = None) -> tuple[str, str]:
    """A file's text, with its own line ends, and the encoding that writes it back."""
    path = Path(path)
    return decode(read_bytes(path), path.name, encoding)


def read_bytes(path: Path) -> bytes:
    """A file's content, within the size limit."""
    if is_lock_file(path):
        message = "This is the lock file that Excel keeps beside an open workbook. Name the workbook, without the ~$."
        raise InputError(message, code="unknown_format", file=str(path))
    try:
        require_not_output(path)
        with path.open("rb") as stream:
            size_limits.require_within(size := path.stat().st_size, size_limits.FILE_BYTES, "bytes", path.name)
            content = stream.read() if size else stream.read(size_limits.FILE_BYTES + 1)  # a pipe states no size
    except (OSError, ValueError) as error:
        # Windows calls a name invalid, not missing, if it is a pattern that matched nothing.
        if getattr(error, "errno", None) in (errno.ENOENT, errno.EINVAL):
            message = "There is no such file. Check its name and folder."
            raise InputError(message, code="no_file", file=str(path)) from None
        raise InputError(
            f"Cannot read it: {getattr(error, 'strerror', error)}. Name a file that no other program has locked.",
            code="cannot_read",
            file=str(path),
        ) from error
    size_limits.require_within(len(content), size_limits.FILE_BYTES, "bytes", path.name)
    return content


def decode(content: bytes, file: str, encoding: str | None = None) -> tuple[str, str]:
    """Return the text and its encoding: that of a byte-order mark, else the user's `encoding`, else the likeliest."""
    import chardet  # here, so that commands that read no file do not load it

    # All of the file is examined, since its only accent may be in the last line. Padding at its end is not.
    length = len(content.rstrip(b"\0\x1a")) or 1
    found = chardet.detect(content, include_encodings=_ENCODINGS, max_bytes=length, compat_names=False)["encoding"]
    if found in _SELF_DECLARED or not encoding:
        # chardet names none for binary data, and for short text with a control character in it.
        encoding = found if found and found != "ascii" else "utf-8"
    try:
        text = content.decode(encoding)
    except LookupError:
        message = parameter("encoding", encoding) + " is unknown. Usual ones are utf-8, utf-16 and cp1252."
        raise InputError(message) from None
    except ValueError as error:
        if not found:
            raise _not_text(file) from None
        other = advice(", or name its encoding with ", parameter("encoding"))
        raise InputError(
            f"This line is not {encoding} text. Save the file again as UTF-8" + other + ".",
            code="encoding",
            file=file,
            line=content.count(b"\n", 0, getattr(error, "start", 0)) + 1,
        ) from None
    if text.startswith("%PDF") or "\0" in text.rstrip("\0").partition("\n")[0]:
        raise _not_text(file)
    if (at := text.rstrip("\0").find("\0")) >= 0:
        cause = "This is not a text file, or this line holds a NUL character. If it is text, remove that character."
        raise InputError(cause, code="unknown_format", file=file, line=text.count("\n", 0, at) + 1)
    size_limits.require_short_lines(text, file)
    return text, encoding


def code_page_findings(text: str, encoding: str, file: str) -> tuple[Finding, ...]:
    """Say which code page was assumed, showing a word that depends on it."""
    if encoding.startswith("utf") or text.isascii():
        return ()
    letter = re.search(f"[^\0-\x7f{_SYMBOLS}]", text)
    first = letter or re.search("[^\0-\x7f]", text)
    at = first.start() if first else 0
    around = text[max(0, at - 12) : at].rpartition("\n")[2] + text[at : at + 12].partition("\n")[0]
    message = f"The file does not state its encoding. Read as {encoding}, it has {around.strip()!r} here."
    examples = "(Greek is cp1253, Central European cp1250, Cyrillic cp1251)"
    message += advice(" If that is misspelt, name the right one with ", parameter("encoding"), f" {examples}.")
    return (Finding("warning" if letter else "info", "encoding_assumed", message, file, text.count("\n", 0, at) + 1),)


def _not_text(file: str) -> InputError:
    message = "This is not a text file or a workbook. Export the peak table or library as text, CSV or xlsx."
    return InputError(message, code="unknown_format", file=file)
