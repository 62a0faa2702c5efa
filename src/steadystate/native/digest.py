"""What ties a native module to the sources that it was compiled from. The build reads this file too."""

import zlib
from pathlib import Path


def digest(name: str) -> int:
    checksum = 0
    for path in sorted((Path(__file__).parent / name).glob("*.[ch]pp")):
        checksum = zlib.crc32(path.read_bytes(), checksum)
    return checksum
