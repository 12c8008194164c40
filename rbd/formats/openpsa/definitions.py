"""Gather what Open-PSA files define, and find a definition by the name that refers to it.

Fault trees and components are containers, which nest. A scope is the path of a container, such as "plant.cooling". A
public definition is known everywhere by its own name, and any definition is known by its path.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ...base.errors import quoted
from ..xml import Element

OWN_ATTRIBUTE = "rbd-"  # begins the names of the attributes in which rbd keeps what the format has no place for
DECORATIONS = ("label", "attributes")
# A member of a group can have no attributes, so the group holds them, with names such as rbd-description-of-pump.
OF_MEMBER = "-of-"
GROUP_MODELS = {"beta-factor": "beta", "MGL": "mgl", "alpha-factor": "alpha", "phi-factor": "phi"}

_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_EVENTS = ("define-gate", "define-basic-event", "define-house-event")
_EVENT_TREES = (
    *("define-event-tree", "define-initiating-event", "define-initiating-event-group", "define-rule"),
    *("define-sequence", "define-functional-event", "define-consequence", "define-consequence-group"),
)
_SPELLINGS = {
    "mission-time": "system-mission-time",
    "weibull": "Weibull",
    "glm": "GLM",
    "true": "constant",
    "false": "constant",
}
_NOT_MODELLED = {
    "substitutions are": ("define-substitution",),
    "alignments are": ("define-alignment",),
    "external functions are": ("define-extern-library", "define-extern-function"),
}


class Definition(NamedTuple):
    """A gate, an event, a parameter or a common-cause group that a file defines."""

    name: str  # the bare name if the definition is public, and else its whole path
    element: Element
    scope: str  # the path of what holds it
    kind: str  # "gate", "basic-event", "parameter" and so on, or "member" for an event of a group


def label_of(element: Element) -> str:
    """Return the text of an element's label, on one line."""
    words = []
    for child in element.children:
        if child.tag == "label":
            words += child.text.split()
    return " ".join(words)


def own_attributes(element: Element) -> dict[str, str]:
    """Return the attributes that rbd wrote on an element, without their prefix."""
    found = {}
    for holder in element.children:
        if holder.tag != "attributes":
            continue
        for attribute in holder.children:
            name = attribute.required("name")
            value = attribute.required("value")
            if name.startswith(OWN_ATTRIBUTE):
                found[name.removeprefix(OWN_ATTRIBUTE)] = value
    return found


def content_of(element: Element) -> Element | None:
    """Return the one formula or expression that an element holds, or None if it has none."""
    content = None
    for child in element.children:
        if child.tag in DECORATIONS:
            continue
        if content is not None:
            raise child.fault(f"<{element.tag}> holds more than one formula or expression", "Join them, as in <or>.")
        content = child
    return content


def _attributes_by_member(group: Element) -> dict[str, list[Element]]:
    """Return the attributes that rbd wrote on a group for its members, as each would stand on a basic event."""
    found: dict[str, list[Element]] = {}
    for name, value in own_attributes(group).items():
        key, _, member = name.partition(OF_MEMBER)
        if member:
            attribute = Element("attribute", {"name": OWN_ATTRIBUTE + key, "value": value}, group.file, group.line)
            found.setdefault(member, []).append(attribute)
    return found


def _respell(root: Element) -> None:
    """Put other tools' spellings, such as XFTA's, into the standard's, and take the padding off names and values."""
    waiting = [root]
    for element in waiting:
        tag = element.tag
        if tag in DECORATIONS:
            continue
        attributes = element.attributes
        for key in attributes:
            attributes[key] = attributes[key].strip()
        if tag in _SPELLINGS:
            element.tag = _SPELLINGS[tag]
            if element.tag == "constant":
                attributes["value"] = tag
        waiting += element.children


class Definitions:
    """Everything that some files define, by name. `events` holds the gates too."""

    def __init__(self, roots: Sequence[Element]) -> None:
        self.events: dict[str, Definition] = {}
        self.parameters: dict[str, Definition] = {}
        self.groups: dict[str, Definition] = {}
        self.group_names: dict[int, str] = {}  # by the id of the group's element
        self.members: dict[int, list[Definition]] = {}  # by the id of the group's element
        self.event_trees: list[Element] = []  # and all that belongs to them
        self.tree_names: list[str] = []
        self.has_only_plain_names = True  # every definition is public, and no name looks like a path
        self._by_path: dict[tuple[bool, str], Definition] = {}  # by whether it is an event, and by its path
        for root in roots:
            if root.tag not in ("opsa-mef", "open-psa"):
                raise root.fault(f"expected <opsa-mef>, not <{root.tag}>", "A fault tree must be in Open-PSA's format.")
            _respell(root)
            self._gather(root, "", public=True)

    def _gather(self, container: Element, scope: str, *, public: bool) -> None:
        """Add the definitions in a container. `public` applies to those without a role="public" or "private"."""
        for element in container.children:
            tag = element.tag
            role = element.attributes.get("role")
            is_public = public if role is None else role == "public"
            if tag in _EVENTS:
                self._add(self.events, element, scope, public=is_public)
            elif tag in _CONTAINERS:
                name = "" if tag == "model-data" else element.required("name")
                if tag == "define-fault-tree":
                    self.tree_names.append(name)
                self._gather(element, ".".join(filter(None, (scope, name))), public=is_public)
            elif tag == "define-parameter":
                self._add(self.parameters, element, scope, public=is_public)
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

    def _add(self, table: dict[str, Definition], element: Element, scope: str, *, public: bool) -> Definition:
        own = element.required("name")
        path = f"{scope}.{own}" if scope else own
        definition = Definition(own if public else path, element, scope, element.tag.removeprefix("define-"))
        if earlier := table.get(definition.name):
            place = f"line {earlier.element.line}"
            if earlier.element.file != element.file:
                place += f" of {earlier.element.file}"
            raise element.fault(f"{quoted(own)} is defined twice; it is also on {place}", "Keep one.")
        table[definition.name] = definition
        if not public or "." in own:
            self.has_only_plain_names = False
        if table is self.groups:
            self.group_names[id(element)] = definition.name
        else:
            self._by_path[table is self.events, path] = definition
        return definition

    def _add_group(self, group: Element, scope: str, *, public: bool) -> None:
        """Add a common-cause group, and an event for each member, whose element has the group as its first child."""
        model = group.required("model")
        if model not in GROUP_MODELS:
            raise group.fault(
                f"the common-cause model {quoted(model)} of {quoted(group.required('name'))} is not modelled",
                "Use beta-factor, MGL, alpha-factor or phi-factor.",
            )
        self._add(self.groups, group, scope, public=public)
        self.members[id(group)] = []
        attributes = _attributes_by_member(group)
        for member in (member for members in group.all("members") for member in members.children):
            defined = Element("define-member", member.attributes, member.file, member.line)
            holder = Element("attributes", {}, member.file, member.line)
            holder.children = attributes.get(member.required("name"), [])
            defined.children = [group, holder]
            self.members[id(group)].append(self._add(self.events, defined, scope, public=public))

    def find(self, name: str, scope: str, *, is_event: bool = True) -> Definition | None:
        """Return the event or parameter of this name in the nearest scope round a reference, or else a public one."""
        while scope:
            if found := self._by_path.get((is_event, f"{scope}.{name}")):
                return found
            scope = scope.rpartition(".")[0]
        return (self.events if is_event else self.parameters).get(name) or self._by_path.get((is_event, name))

    def scope_warning(self, name: str, scope: str, found: Definition) -> str | None:
        """Return a warning if the solver SCRAM would not take a name to mean the definition that was `found`.

        SCRAM looks only in the innermost scope and in the public one.
        """
        is_event = found.kind != "parameter"
        public = (self.events if is_event else self.parameters).get(name)
        if found is public or any(found is self._by_path.get((is_event, path)) for path in (f"{scope}.{name}", name)):
            return None
        other = "takes the public one" if public else "does not find it"
        return (
            f"in {quoted(scope)}, rbd takes {quoted(name)} to be {quoted(found.name)}, the nearest in the containers "
            f"round it, as the standard's scopes allow; SCRAM {other}, so write its whole path"
        )
