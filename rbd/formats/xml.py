"""Parse XML into a tree of elements that know their lines, and write XML.

Files come from strangers, so no declared entity is expanded, and no other file is read.
"""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING
from xml.parsers import expat

from ..base import limits
from ..base.errors import InputError, LimitError, quoted

if TYPE_CHECKING:
    from xml.etree import ElementTree


class Element:
    """One XML element, with the file and the line that it came from."""

    __slots__ = ("attributes", "children", "file", "line", "tag", "text")

    def __init__(self, tag: str, attributes: dict[str, str], file: str | None, line: int) -> None:
        self.tag = tag
        self.attributes = attributes
        self.file = file
        self.line = line
        self.children: list[Element] = []
        self.text = ""

    def fault(self, message: str, hint: str | None = None) -> InputError:
        """Return an error that names this element's file and line."""
        return InputError(message, hint, file=self.file, line=self.line)

    def required(self, key: str) -> str:
        """Return an attribute, or refuse an element that lacks it."""
        if key not in self.attributes:
            raise self.fault(f"<{self.tag}> has no {key}", f'Add {key}="...".')
        return self.attributes[key]

    def anywhere(self, tag: str) -> Iterator["Element"]:
        """Yield the descendants that have this tag, without looking inside those."""
        for child in self.children:
            if child.tag == tag:
                yield child
            else:
                yield from child.anywhere(tag)

    def all(self, tag: str) -> list["Element"]:
        """Return the children that have this tag."""
        return [child for child in self.children if child.tag == tag]


def parse_xml(text: str, file: str | None, *, with_text: bool = True) -> Element:
    """Return the root element. Tags lose the prefix of their namespace.

    Without `with_text`, the text between the tags is passed over, which is quicker.
    """
    stack = [Element("", {}, file, 0)]  # the open elements, under one that holds the root
    parser = expat.ParserCreate()
    parser.buffer_text = True
    stripped = text.lstrip()  # expat allows nothing before the XML declaration
    skipped_lines = text.count("\n", 0, len(text) - len(stripped))

    def opened(tag: str, attributes: dict[str, str]) -> None:
        if ":" in tag:
            tag = tag.rpartition(":")[2]
        element = Element(tag, attributes, file, parser.CurrentLineNumber + skipped_lines)
        stack[-1].children.append(element)
        stack.append(element)
        if len(stack) > limits.XML_NESTING + 1:
            raise LimitError(
                f"it is nested more than {limits.XML_NESTING} deep", "Name inner parts.", file=file, line=element.line
            )

    def characters(data: str) -> None:
        # Blank text is dropped until the element has some other text, since it is mostly indentation.
        if stack[-1].text or not data.isspace():
            stack[-1].text += data

    def refuse_definition(name: str, system: str | None, _public: str | None, has_declarations: int) -> None:
        if has_declarations or (system and name != "graphml"):  # older GraphML names an outside DTD, which is not read
            hint = "Remove the <!DOCTYPE ...>, and write out any entities: rbd expands none, and reads no other file."
            raise InputError(
                "it has a document type definition", hint, file=file, line=parser.CurrentLineNumber + skipped_lines
            )

    def refuse_entity(name: str, _is_parameter: int) -> None:
        raise stack[-1].fault(f"the entity {quoted(name)} is not expanded", "Write out what it stands for.")

    parser.SkippedEntityHandler = refuse_entity
    parser.StartElementHandler = opened
    parser.EndElementHandler = lambda _: stack.pop()
    if with_text:
        parser.CharacterDataHandler = characters
    parser.StartDoctypeDeclHandler = refuse_definition
    try:
        parser.Parse(stripped.encode("utf-8", "replace").decode(), True)
    except expat.ExpatError as error:
        message = f"this is not valid XML: {expat.ErrorString(error.code)}"
        hint = "Check the tags and quotes here."
        raise InputError(message, hint, file=file, line=error.lineno + skipped_lines, column=error.offset + 1) from None
    finally:
        # These handlers refer to the parser. That circle would keep all the elements until a garbage collection.
        parser.StartElementHandler = None
        parser.StartDoctypeDeclHandler = None
    return stack[0].children[0]


def xml_text(root: "ElementTree.Element") -> str:
    """Return an indented XML document, or refuse one that has a character which XML cannot hold."""
    from xml.etree import ElementTree

    ElementTree.indent(root)
    text = ElementTree.tostring(root, encoding="unicode")
    if forbidden := re.search("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", text):
        raise InputError(
            f"XML cannot hold the character {quoted(forbidden[0])}", "Remove it from the name, or use JSON."
        )
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'
