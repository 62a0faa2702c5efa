"""Bytes to text, by what the file itself marks, and a name for files that are not what they claim."""

import codecs
import re

from steadystate.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)["']""")
_HTML = re.compile(
    r"(<\?xml[^>]*>|<!--.{0,2000}?-->|\s)*+<(!doctype\s+html|html|head|body)\b", re.IGNORECASE | re.DOTALL
)


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


codecs.register_error("steadystate.cp1252", _as_windows_1252)


def decode(data: bytes, name: str, warnings: list[str] | None = None) -> str:
    """Text with \\n line ends. Bytes that are neither marked nor UTF-8 are taken as Windows-1252, with a warning."""
    encoding = _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except (UnicodeError, LookupError):
        if encoding is not None and encoding.startswith(("utf-16", "utf-32")):
            raise InputError(f"{name} is truncated or damaged: it is not valid {encoding.upper()}.") from None
        text = data.decode(errors="steadystate.cp1252")
        if warnings is not None:
            warnings.append(
                f"{name} has bytes that are not UTF-8. They were read as Windows-1252, so names may be wrong."
            )
    return text.lstrip("\ufeff").rstrip("\0\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:200]
    for zeros, others, encoding in (head[1::2], head[::2], "utf-16-le"), (head[::2], head[1::2], "utf-16-be"):
        if zeros.count(0) > len(zeros) / 2 and others.count(0) < len(others) / 10:
            return encoding
    declared = _DECLARED.match(data[:4096])
    name = declared[1].decode().lower() if declared else None
    # A declaration that could be read as ASCII is wrong about being UTF-16.
    return None if name is None or name.replace("-", "").startswith(("utf16", "utf32")) else name


def refuse_impostors(text: str, name: str) -> None:
    """Stop at the files that downloads and checkouts leave in place of the real one."""
    head = text[:8192].lstrip()
    if not head and not text.strip():
        raise InputError(f"{name} is empty.")
    if head.startswith("version https://git-lfs"):
        raise InputError(f"{name} is a Git LFS pointer, not the file itself: run `git lfs pull`.")
    if _HTML.match(head):
        title = re.search(r"<title[^>]*>([^<]{1,80})", head, re.IGNORECASE)
        titled = f" titled {' '.join(title[1].split())!r}" if title else ""
        raise InputError(f"{name} is an HTML page{titled}, probably from a failed download.")
