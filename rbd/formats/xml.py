"""XML as a tree of elements that know their lines. It declares no entities, and nothing outside it is read."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING
from xml.parsers import expat

from ..base import limits
from ..base.errors import InputError, LimitError, quoted

if TYPE_CHECKING:
    from xml.etree import ElementTree


class Element:
    __slots__ = ("attributes", "children", "file", "line", "tag", "text")

    def __init__(self, tag: str, attributes: dict[str, str], file: str | None, line: int) -> None:
        self.tag, self.attributes, self.file, self.line = tag, attributes, file, line
        self.children: list[Element] = []
        self.text = ""

    def fault(self, message: str, hint: str | None = None) -> InputError:
        return InputError(message, hint, file=self.file, line=self.line)

    def required(self, key: str) -> str:
        if key not in self.attributes:
            raise self.fault(f"<{self.tag}> has no {key}", f'Add {key}="...".')
        return self.attributes[key]

    def anywhere(self, tag: str) -> Iterator["Element"]:
        for child in self.children:
            yield from [child] if child.tag == tag else child.anywhere(tag)

    def all(self, tag: str) -> list["Element"]:
        return [child for child in self.children if child.tag == tag]


def parse_xml(text: str, file: str | None) -> Element:
    """Tags lose their namespace's prefix."""
    parser, stack = expat.ParserCreate(), [Element("", {}, file, 0)]
    parser.buffer_text = True
    stripped = text.lstrip()
    skipped = text.count("\n", 0, len(text) - len(stripped))

    def opened(tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag.rpartition(":")[2], attributes, file, parser.CurrentLineNumber + skipped)
        stack[-1].children.append(element)
        stack.append(element)
        if len(stack) > limits.XML_NESTING + 1:
            raise LimitError(
                f"it is nested more than {limits.XML_NESTING} deep", "Name inner parts.", file=file, line=element.line
            )

    def characters(data: str) -> None:
        if stack[-1].text or not data.isspace():
            stack[-1].text += data

    def refuse_entities(name: str, system: str | None, _public: str | None, has_declarations: int) -> None:
        if has_declarations or (system and name != "graphml"):  # older GraphML names a definition, which is not needed
            hint = "Remove the <!DOCTYPE ...>, and write out any entities: rbd expands none, and reads no other file."
            raise InputError(
                "it has a document type definition", hint, file=file, line=parser.CurrentLineNumber + skipped
            )

    def refuse_entity(name: str, _is_parameter: int) -> None:
        raise stack[-1].fault(f"the entity {quoted(name)} is not expanded", "Write out what it stands for.")

    parser.SkippedEntityHandler = refuse_entity
    parser.StartElementHandler, parser.EndElementHandler = opened, lambda _: stack.pop()
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = characters, refuse_entities
    try:
        parser.Parse(stripped.encode("utf-8", "replace").decode(), True)
    except expat.ExpatError as error:
        message, hint = f"this is not valid XML: {expat.ErrorString(error.code)}", "Check the tags and quotes here."
        raise InputError(message, hint, file=file, line=error.lineno + skipped, column=error.offset + 1) from None
    return stack[0].children[0]


def xml_text(root: "ElementTree.Element") -> str:
    from xml.etree import ElementTree

    ElementTree.indent(root)
    text = ElementTree.tostring(root, encoding="unicode")
    if forbidden := re.search("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", text):
        raise InputError(
            f"XML cannot hold the character {quoted(forbidden[0])}", "Remove it from the name, or use JSON."
        )
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'
