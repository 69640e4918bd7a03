"""The one place where a file's bytes become text."""

import codecs
from pathlib import Path

from ..errors import InputError

_MARKS = (  # UTF-32 comes first: its little-endian mark begins with UTF-16's
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)


def require_file(path: Path, largest: float) -> None:
    """Refuse what is missing, is no ordinary file, or has more than `largest` bytes."""
    if not path.is_file():
        raise InputError(f"{path} {'is not a file' if path.exists() else 'does not exist'}.")
    if (size := path.stat().st_size) > largest:
        raise InputError(f"{path} has {size / 1e6:,.1f} MB, over the limit of {largest / 1e6:,.0f} MB.")


def read_text(path: Path, largest: float) -> str:
    """UTF-8, UTF-16, UTF-32 or Windows-1252 text, with plain line ends and spaces."""
    require_file(path, largest)
    try:
        data = path.read_bytes()
        text = _decode(data)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    except UnicodeError:
        raise InputError(f"{path} is not text in a known encoding. Save it as UTF-8.") from None
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\N{NO-BREAK SPACE}", " ")
    return text.lstrip("\ufeff").rstrip("\x1a")


def _decode(data: bytes) -> str:
    for marks, encoding in _MARKS:
        if data.startswith(marks):
            return data.decode(encoding)
    if b"\0" in data[:2]:  # UTF-16 with no mark: the first character is ASCII
        return data.decode("utf-16-be" if data[0] == 0 else "utf-16-le")
    if b"\0" in data:
        raise UnicodeError("binary data")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # Keys and numbers are ASCII in every code page, so a wrong guess only reaches comments and names.
        return data.decode("cp1252", errors="replace")
