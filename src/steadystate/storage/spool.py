"""Content that arrives in pieces, gathered and packed in a nameless temporary file until it is whole."""

import bz2
import gzip
import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, Any

from steadystate.errors import OutputError
from steadystate.storage.suffixes import Form, zip_entry

_IN_MEMORY = 2**20  # Bytes. Less than this needs no temporary folder.


@contextmanager
def spooled(pieces: Iterable[bytes], form: Form, path: str) -> Iterator[IO[bytes]]:
    with tempfile.SpooledTemporaryFile(_IN_MEMORY) as spool:
        try:
            with ExitStack() as stack:
                packer = _packer(spool, form, path, stack)
                for piece in pieces:
                    packer.write(piece)
            spool.flush()
        except BrokenPipeError:
            raise
        except OSError as error:
            raise OutputError(f"Cannot gather {path} in the temporary folder: {error.strerror}.") from None
        yield spool


def _packer(spool: IO[bytes], form: Form, path: str, stack: ExitStack) -> Any:
    if form.packing == ".gz":
        return stack.enter_context(gzip.GzipFile("", "wb", fileobj=spool, mtime=0))
    if form.packing == ".bz2":
        return stack.enter_context(bz2.BZ2File(spool, "wb"))
    if form.packing == ".zip":
        archive = stack.enter_context(zipfile.ZipFile(spool, "w"))
        return stack.enter_context(archive.open(zip_entry(form, path), "w", force_zip64=True))
    return spool
