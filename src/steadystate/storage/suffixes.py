"""What a file's name promises about its content: a format, and perhaps a compression around it."""

import bz2
import gzip
import io
import os
import zipfile
from pathlib import Path
from typing import NamedTuple

from steadystate.errors import InputError

PACKINGS = (".gz", ".bz2", ".zip")

_SPELLINGS = {"sbml": "xml", "htm": "html"}
# The suffixes by which programs choose how to open a file. Any other, such as .txt, .dat or .tmp, promises nothing.
_MEANINGFUL = {
    *("csv", "tsv", "json", "xlsx", "xml", "html", "png", "svg", "pdf", "npz", "mat"),
    *("xls", "xlsm", "xlsb", "xltx", "ods", "fods", "numbers", "doc", "docx", "odt", "rtf", "ppt", "pptx", "odp"),
    *("parquet", "feather", "arrow", "orc", "avro", "h5", "hdf", "hdf5", "nc", "npy", "pkl", "pickle", "mtx"),
    *("rds", "rda", "rdata", "sav", "dta", "db", "sqlite", "sqlite3", "sql", "ipynb", "py", "js", "tex", "md"),
    *("yaml", "yml", "toml", "jsonl", "ndjson", "xhtml", "ant", "cps", "bngl", "cellml", "sedml", "sbgn", "sbtab"),
    *("jpg", "jpeg", "gif", "tif", "tiff", "bmp", "webp", "eps", "ps", "svgz", "emf", "fig"),
    *("gz", "bz2", "zip", "omex", "xz", "lzma", "zst", "lz4", "7z", "rar", "tar", "tgz", "tbz2", "txz", "gzip"),
}


class Kind(NamedTuple):
    """The formats that one output can have. Without a `default`, its suffix must name one of them."""

    formats: tuple[str, ...]
    default: str | None = None


class Form(NamedTuple):
    format: str
    packing: str | None = None  # One of PACKINGS.


def promised_format(path: str | os.PathLike[str]) -> str | None:
    """The format that a file's suffix names, inside any compression."""
    name, last = os.path.splitext(Path(path).name.lower())
    suffix = (os.path.splitext(name)[1] if last in PACKINGS else last).removeprefix(".")
    promised = _SPELLINGS.get(suffix, suffix)
    return promised if promised in _MEANINGFUL else None


def form_of(path: str | os.PathLike[str], kind: Kind, asked: str | None = None) -> Form:
    """The form in which to write a file: the format that the user `asked` for, or else the one its name promises."""
    last = os.path.splitext(path)[1].lower()
    if (format := asked or promised_format(path) or kind.default) and (asked or format in kind.formats):
        return Form(format, last if last in PACKINGS else None)
    *others, final = [".txt" if format == "table" else f".{format}" for format in kind.formats]
    choices = f"{', '.join(others)} or {final}" if others else final
    raise InputError(f"Cannot write {path}: this output needs a file name that ends in {choices}.")


def packed(data: bytes, form: Form, path: str) -> bytes:
    """No date goes into an archive, so that equal results give equal files."""
    if form.packing == ".gz":
        return gzip.compress(data, mtime=0)
    if form.packing == ".bz2":
        return bz2.compress(data)
    if form.packing == ".zip":
        stream = io.BytesIO()
        with zipfile.ZipFile(stream, "w") as archive:
            archive.writestr(zip_entry(form, path), data)
        return stream.getvalue()
    return data


def zip_entry(form: Form, path: str) -> zipfile.ZipInfo:
    member = Path(path).stem
    if not Path(member).suffix and form.format in _MEANINGFUL:
        member += f".{form.format}"
    entry = zipfile.ZipInfo(member)
    entry.external_attr, entry.compress_type = 0o644 << 16, zipfile.ZIP_DEFLATED
    return entry


def unpacked(path: str | os.PathLike[str], most: int) -> bytes:
    """The first bytes of what `packed` put into a file. Empty for a file that `packed` cannot have made."""
    packing = Path(path).suffix.lower()
    try:
        if packing == ".zip":
            with zipfile.ZipFile(path) as archive:
                (member,) = archive.namelist()
                with archive.open(member) as content:
                    return content.read(most)
        opener = gzip.open if packing == ".gz" else bz2.open if packing == ".bz2" else open
        with opener(path, "rb") as stream:
            return stream.read(most)
    except Exception:  # Each decompressor has errors of its own.
        return b""
