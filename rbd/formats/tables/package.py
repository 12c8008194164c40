"""Read the XML files, called parts, in the zip archive of an XLSX or ODS workbook.

Their elements are handed to a reader one by one, since a tree of them all would fill memory.
"""

import io
import zipfile
from xml.parsers import expat

from ...base import limits
from ...base.errors import LimitError


class PartReader:
    """A reader of one XML part. It is given tags without their prefixes, so both variants of XLSX read alike."""

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        """Take note of the start of an element."""

    def closed(self, tag: str) -> None:
        """Take note of the end of an element."""

    def text(self, data: str) -> None:
        """Take note of a piece of text."""


class Package:
    """A workbook's archive, whose parts are found in any letter case, and unpacked only within the limits."""

    def __init__(self, data: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        members = self._archive.infolist()
        self._members = {member.filename.replace("\\", "/").lower(): member for member in members}
        self._bytes_read = 0
        self._elements_read = 0
        # zipfile never unpacks more than a member's stated size.
        _check_size(sum(member.file_size for member in members))

    def has(self, part: str) -> bool:
        return part.lower() in self._members

    def _content(self, part: str) -> bytes:
        member = self._members[part.lower()]
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # others unpack without bound
            raise ValueError("it is packed in a way that no spreadsheet program uses")
        self._bytes_read += member.file_size  # several sheets may name the same part
        _check_size(self._bytes_read)
        with self._archive.open(member) as stream:
            content = stream.read(member.file_size)
        self._elements_read += content.count(b"<") - content.count(b"</")
        if self._elements_read > limits.WORKBOOK_ELEMENTS:
            raise LimitError(f"it has more than {limits.WORKBOOK_ELEMENTS:,} XML elements", "Save the sheet as CSV.")
        return content

    def read(self, part: str, reader: PartReader) -> None:
        """Parse one part, and give its elements and its text to a reader as they come."""
        content = self._content(part)
        depth = 0

        def opened(tag: str, attributes: dict[str, str]) -> None:
            nonlocal depth
            depth += 1
            if depth > limits.XML_NESTING:
                raise LimitError(f"it is nested more than {limits.XML_NESTING} deep", "Save it again, or as CSV.")
            reader.opened(tag.rpartition(":")[2], attributes)

        def closed(tag: str) -> None:
            nonlocal depth
            depth -= 1
            reader.closed(tag.rpartition(":")[2])

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = opened
        parser.EndElementHandler = closed
        parser.CharacterDataHandler = reader.text
        parser.StartDoctypeDeclHandler = _refuse_definition
        # The part is parsed in one piece, since expat would scan a long tag again for each further piece of it.
        parser.Parse(content, True)


def _check_size(size: int) -> None:
    if size > limits.WORKBOOK_BYTES:
        most = limits.WORKBOOK_BYTES // 10**6
        raise LimitError(f"unpacked, the workbook is larger than {most} MB", "Save the one sheet as CSV.")


def _refuse_definition(*_details: object) -> None:
    raise ValueError("it has a document type definition")
