"""How much work a file is. A workbook's bytes do not tell: it is packed, and may repeat one cell a million times."""

import io
import zipfile
from contextlib import suppress

from ..outcome import BadFile
from . import workbooks
from .grid import Extent

_BYTES_OF_A_CELL = 10
_XML_TO_CSV = 4
_WORTH_COUNTING = 500_000


def weight(content: bytes) -> int:
    """Estimates the size of the same cells as CSV. Only a small file is opened, and only until it proves heavy."""
    size = max(len(content), _unpacked(content) // _XML_TO_CSV)
    if size > _WORTH_COUNTING or not workbooks.is_workbook(content):
        return size
    extent = Extent(most_cells=_WORTH_COUNTING // _BYTES_OF_A_CELL)
    with suppress(BadFile):
        workbooks.read(content, "", "", extent)
    return max(size, min(extent.cells * _BYTES_OF_A_CELL, 2**30))


def _unpacked(content: bytes) -> int:
    try:
        return min(sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(content)).infolist()), 2**32)
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return 0
