"""A node has an id, and may have a label or a name. This module says which node a word means, and how each is shown.

networkx numbers its nodes from 0 and keeps their own names, often numbers too, as labels. One word is then the id of
one node and the label of another. A user settles that by writing id:WORD or label:WORD.
"""

import re
from collections import Counter
from collections.abc import Collection, Mapping

from ..base.errors import InputError, listed, quoted
from .description import Description, labels_of, setting

ID_PREFIX = "id:"
LABEL_PREFIX = "label:"


class NodeId(str):
    """A word that is known to be an id, since rbd took it from the model."""


def nodes_by_label(description: Description) -> dict[str, list[str]]:
    """Return the nodes that have each label or name."""
    found: dict[str, list[str]] = {}
    for node, attributes in description.nodes.items():
        texts = (setting(attributes, "label"), setting(attributes, "name")) if attributes else ()
        for text in dict.fromkeys(" ".join(str(text).split()) for text in texts if text not in (None, "")):
            found.setdefault(text, []).append(node)
    return found


def shown_nodes(description: Description) -> dict[str, str]:
    """Return the text that stands for each labelled node in output. It is empty if the file names nodes by id.

    A label that does not tell its node from every other is followed by the id.
    """
    labels = labels_of(description) if description.names_by_label else {}
    counts = Counter(labels.values())
    # A label is also ambiguous if it is the id of a node that has no label.
    counts.update(node for node in description.nodes if node in counts and node not in labels)
    return {node: label if counts[label] == 1 else f"{label} ({node})" for node, label in labels.items()}


def shown_links(description: Description, nodes: Mapping[str, str], link_blocks: Mapping[int, str]) -> dict[str, str]:
    """Return the text for each link that is named after its ends, given the text for the nodes."""
    if not nodes:
        return {}
    sign = "->" if description.directed else "--"
    shown = {}
    for position, name in link_blocks.items():
        tail, head, _ = description.edges[position]
        ends = f"{tail}{sign}{head}"
        if name.startswith(ends):
            shown[name] = f"{nodes.get(tail, tail)}{sign}{nodes.get(head, head)}{name.removeprefix(ends)}"
    return shown


def without_prefix(word: str) -> tuple[str, str]:
    """Return the prefix id: or label:, which is empty if the word has neither, and the rest of the word."""
    for prefix in (ID_PREFIX, LABEL_PREFIX):
        if word.startswith(prefix):
            return prefix, word.removeprefix(prefix)
    return "", word


def id_or_label(word: str, shown: str, labelled: Collection[str]) -> InputError:
    """Return the error for a word that is the id of one element, shown as `shown`, and the label of `labelled`."""
    own_label = f" (its label is {quoted(shown)})" if shown != word else ""
    return InputError(
        f"{quoted(word)} is both an id{own_label} and the label of {listed(labelled)}",
        f"Write {quoted(LABEL_PREFIX + word)} or {quoted(ID_PREFIX + word)}.",
    )


def taken_as_id(word: str, labelled: Collection[str]) -> str:
    """Return the warning for a word that is both an id and a label, where the id wins, as it does in DOT."""
    return f"{quoted(word)} is taken as a node's id, but it is also the label of {listed(labelled)}"


def without_copy_numbers(path: str) -> str:
    """Return train.pump for train[2].pump."""
    return re.sub(r"\[\d+\](?=\.)", "", path)
