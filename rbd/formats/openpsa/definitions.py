"""Gather what Open-PSA files define, and find a definition by the name that refers to it."""

from collections.abc import Sequence
from typing import NamedTuple

from ...base.errors import quoted
from ..xml import Element

OWN_ATTRIBUTE = "rbd-"  # in front of what the format has no place for
DECORATIONS = ("label", "attributes")

_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_EVENTS = ("define-gate", "define-basic-event", "define-house-event")
_EVENT_TREES = (
    *("define-event-tree", "define-initiating-event", "define-initiating-event-group", "define-rule"),
    *("define-sequence", "define-functional-event", "define-consequence", "define-consequence-group"),
)
_SPELLINGS = {"mission-time": "system-mission-time", "weibull": "Weibull", "glm": "GLM"}
_NOT_MODELLED = {
    "substitutions are": ("define-substitution",),
    "alignments are": ("define-alignment",),
    "external functions are": ("define-extern-library", "define-extern-function"),
}


class Definition(NamedTuple):
    name: str  # its own if it is public, else its whole path
    element: Element
    scope: str  # the path of what holds it

    @property
    def kind(self) -> str:
        return self.element.tag.removeprefix("define-")


def label_of(element: Element) -> str:
    return " ".join(word for label in element.all("label") for word in label.text.split())


def own_attributes(element: Element) -> dict[str, str]:
    pairs = ((a.required("name"), a.required("value")) for holder in element.all("attributes") for a in holder.children)
    return {name.removeprefix(OWN_ATTRIBUTE): value for name, value in pairs if name.startswith(OWN_ATTRIBUTE)}


def content_of(element: Element) -> Element | None:
    """Its one formula or expression."""
    content = [child for child in element.children if child.tag not in DECORATIONS]
    if len(content) > 1:
        raise content[1].fault(f"<{element.tag}> holds more than one formula or expression", "Join them, as in <or>.")
    return content[0] if content else None


def _respell(root: Element) -> None:
    """Put other tools' spellings, such as XFTA's, into the standard's, and take the padding off names and values."""
    waiting = [root]
    for element in waiting:
        if element.tag in DECORATIONS:
            continue
        for key, text in element.attributes.items():
            element.attributes[key] = text.strip()
        if element.tag in ("true", "false"):
            element.attributes["value"] = element.tag
            element.tag = "constant"
        element.tag = _SPELLINGS.get(element.tag, element.tag)
        waiting += element.children


class Definitions:
    def __init__(self, roots: Sequence[Element]) -> None:
        self.events: dict[str, Definition] = {}
        self.parameters: dict[str, Definition] = {}
        self.groups: dict[str, Definition] = {}
        self.group_names: dict[int, str] = {}  # by the id of the group's element
        self.event_trees: list[Element] = []  # and all that belongs to them
        self.tree_names: list[str] = []
        self._by_path: dict[tuple[bool, str], Definition] = {}
        for root in roots:
            if root.tag not in ("opsa-mef", "open-psa"):
                raise root.fault(f"expected <opsa-mef>, not <{root.tag}>", "A fault tree must be in Open-PSA's format.")
            _respell(root)
            self._gather(root, "", public=True)

    def _gather(self, container: Element, scope: str, public: bool) -> None:
        for element in container.children:
            tag, is_public = element.tag, element.attributes.get("role", "public" if public else "") == "public"
            if tag in _CONTAINERS:
                name = "" if tag == "model-data" else element.required("name")
                self.tree_names += [name] * (tag == "define-fault-tree")
                self._gather(element, ".".join(filter(None, (scope, name))), is_public)
            elif tag in (*_EVENTS, "define-parameter"):
                self._add(self.parameters if tag == "define-parameter" else self.events, element, scope, is_public)
            elif tag == "define-CCF-group":
                self._add_group(element, scope, public=is_public)
            elif tag in _EVENT_TREES:
                self.event_trees.append(element)
            elif tag not in DECORATIONS:
                what = next((what for what, tags in _NOT_MODELLED.items() if tag in tags), None)
                if what:
                    name = quoted(element.attributes.get("name", ""))
                    raise element.fault(
                        f"{what} not modelled: <{tag}> {name}", "Keep the fault tree and its data alone."
                    )
                hint = "To read several files, give rbd.load a list of them." if tag == "include" else "Remove it."
                raise element.fault(f"<{tag}> is not read here", hint)

    def _add(self, table: dict[str, Definition], element: Element, scope: str, public: bool) -> None:
        own = element.required("name")
        path = f"{scope}.{own}" if scope else own
        definition = Definition(own if public else path, element, scope)
        if earlier := table.get(definition.name):
            place = f"line {earlier.element.line}" + f" of {earlier.element.file}" * (
                earlier.element.file != element.file
            )
            raise element.fault(f"{quoted(own)} is defined twice; it is also on {place}", "Keep one.")
        table[definition.name] = definition
        if table is self.groups:
            self.group_names[id(element)] = definition.name
        else:
            self._by_path[table is self.events, path] = definition

    def _add_group(self, group: Element, scope: str, *, public: bool) -> None:
        if (model := group.required("model")) != "beta-factor":
            raise group.fault(
                f"the common-cause model {quoted(model)} of {quoted(group.required('name'))} is not modelled",
                "Use beta-factor, or give each shared cause as a basic event.",
            )
        self._add(self.groups, group, scope, public)
        for member in (member for members in group.all("members") for member in members.children):
            defined = Element("define-member", member.attributes, member.file, member.line)
            defined.children = [group]
            self._add(self.events, defined, scope, public)

    def find(self, name: str, scope: str, is_event: bool = True) -> Definition | None:
        """The nearest in the scopes round the reference, or else a public one."""
        while scope:
            if found := self._by_path.get((is_event, f"{scope}.{name}")):
                return found
            scope = scope.rpartition(".")[0]
        return (self.events if is_event else self.parameters).get(name) or self._by_path.get((is_event, name))

    def scope_warning(self, name: str, scope: str, found: Definition) -> str | None:
        """Return a warning if SCRAM, which looks only in the innermost and the public scope, differs."""
        is_event = found.kind != "parameter"
        public = (self.events if is_event else self.parameters).get(name)
        if found is public or any(found is self._by_path.get((is_event, path)) for path in (f"{scope}.{name}", name)):
            return None
        other = "takes the public one" if public else "does not find it"
        return (
            f"in {quoted(scope)}, rbd takes {quoted(name)} to be {quoted(found.name)}, the nearest in the containers "
            f"round it, as the standard's scopes allow; SCRAM {other}, so write its whole path"
        )
