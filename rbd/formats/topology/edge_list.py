"""A bare list of links, one to a line, as SNAP, KONECT and networkx's write_edgelist keep it. Links work both ways."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from ...base.errors import InputError, quoted
from ...base.runtime import collector_paused
from ...model.description import NO_ATTRIBUTES, Attributes, Description, check_size
from .doubts import unused_that_matter
from .drawn import MissingValues
from .tidy import tidied, without_self_loops

_HINT = "An edge list has a link on each line, such as: a b. Put a name that holds spaces in double quotes."
_DATA_LINE = re.compile(r"^[ \t]*+(?![#%]|//)\S.*", re.MULTILINE)
_COMMENT_AT_END = re.compile(r"""((?:"[^"]*+"|'[^']*+'|[^#]|(?<=\S)\#)*+)\#.*""")
_SAYS_DIRECTED = re.compile(r"^[ \t]*+[#%].*?\b(?:directed|asym)\b", re.MULTILINE | re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?(?:\d++[.,]?\d*+|\.\d++)(?:[eE][-+]?\d++)?%?|nan|NaN|NA|inf")
_WORD = re.compile(r'"[^"]*+"|\([^()]*+\)|\S++')  # networkx writes the nodes of a grid as (0, 1)
_ARROW = re.compile(r"->|<-|--|→")
_PAIR = re.compile(
    r"""\s*+(?P<key>'[^']*+'|"[^"]*+")\s*+:\s*+
    (?: (?P<text>'[^']*+'|"[^"]*+") | (?:np|numpy)\.\w++\((?P<wrapped>[^()]*+)\)
      | (?P<plain>\[[^][]*+\]|\([^()]*+\)|[-+.\w]++) ) \s*+(?:,|$)""",
    re.VERBOSE,
)
_END_HEADINGS = re.compile(
    r"(?:from|source|src|start|origin|tail)\w* (?:to|target|tgt|dst|dest|end|head|sink)\w*"
    r"|(node|vertex|bus|site|id|end)_?(?:1 \1_?2|a \1_?b)",
    re.IGNORECASE,
)


class _Row(NamedTuple):
    line: int
    cells: list[str]
    data: Attributes  # from between braces


def looks_like_edge_list(text: str) -> bool:
    """Tell by its first lines whether a text is an edge list. Two words alone could be anything."""
    lines = [match[0].partition("{")[0].partition(" #")[0].split() for match in _DATA_LINE.finditer(text[:10_000])][:20]
    fitting = [
        len(words) >= 2
        and all(re.fullmatch(r"\w[\w.:/-]*", word) for word in words[:2])
        and not _ARROW.search(words[0])
        for words in lines
    ]
    if not lines or not all(fitting) or not all(_NUMBER.fullmatch(word) for words in lines[1:] for word in words[2:]):
        return False
    return len(lines) > 1 or all(map(_NUMBER.fullmatch, lines[0]))


def is_headed_table(text: str) -> bool:
    """Tell whether a text is CSV with a row of headings, which the reader of tables understands better."""
    start = text if len(text) < 10_000 else text[:10_000].rpartition("\n")[0]
    lines = [content for _, content in _data_lines(start)]
    separator = _separator(lines[0]) if lines and "{" not in start else None
    if separator is None:
        return False
    rows = [_Row(0, _cells(content, separator), NO_ATTRIBUTES) for content in lines]
    rows = [row for row in rows if len(row.cells) == len(rows[0].cells)]
    return len(rows[0].cells) > 2 and _has_headings(rows)


def read_edge_list(text: str) -> Description:
    """Return the network of a list of links. Columns after the two ends are data only if they have headings."""
    description = Description(directed=False)
    with collector_paused():
        rows = _rows(text)
        _refuse_other_layouts(rows)
        headings = rows.pop(0).cells[2:] if _has_headings(rows) else None
        missing = MissingValues()
        links = [row._replace(data=missing.removed(_data(row, headings), "edge")) for row in rows]
        links = _each_link_once(links, description.warnings)
    description.warnings += missing.warnings()
    for link in links:
        tail, head = link.cells[:2]
        description.nodes[tail] = description.nodes[head] = NO_ATTRIBUTES
        description.edges.append((tail, head, link.data))
    if headings is None and rows and len(rows[0].cells) > 2:
        description.warnings.append(
            "the third column and any after it have no heading, and are not used; "
            "to use them, add a first line such as: from to reliability"
        )
    if _SAYS_DIRECTED.search(text[:10_000]):
        description.warnings.append(
            "a comment calls the graph directed, but the links of an edge list work both ways; "
            "for one-way links, use a CSV table with the columns from, to and dir"
        )
    description.notes.append("it is read as a list of links that work both ways")
    description = tidied(without_self_loops(description, [link.line for link in links], {}))
    description.warnings += unused_that_matter(description)
    return description


def _rows(text: str) -> list[_Row]:
    """Return the lines of data, split into cells.

    Every line counts towards the limit as a link that can fail, so that a huge list is refused at once.
    """
    count = sum(1 for _ in _DATA_LINE.finditer(text))
    check_size(count, count)
    rows: list[_Row] = []
    nodes: set[str] = set()
    separator = None
    for line, content in _data_lines(text):
        if "#" in content and (before := _COMMENT_AT_END.fullmatch(content)):
            content = before[1]
        content, brace, rest = content.partition("{")
        if not rows:
            separator = _separator(content)
        cells = _cells(content, separator)
        if len(cells) < 2 or not (cells[0] and cells[1]) or _ARROW.fullmatch(cells[1]):
            raise InputError(f"expected the two ends of a link, found {quoted(content.strip())}", _HINT, line=line)
        if rows and len(cells) != len(rows[0].cells):
            fault = f"this line has {len(cells)} columns, but line {rows[0].line} has {len(rows[0].cells)}"
            raise InputError(fault, _HINT, line=line)
        rows.append(_Row(line, cells, _braced(rest, line) if brace else NO_ATTRIBUTES))
        nodes.update(cells[:2])
        check_size(count + len(nodes), count)
    if not rows:
        raise InputError("it is empty", _HINT)
    return rows


def _data_lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield the number and the text of each line that is neither blank nor a comment."""
    line = 1
    position = 0
    for match in _DATA_LINE.finditer(text):
        line += text.count("\n", position, match.start())
        position = match.start()
        yield line, match[0]


def _separator(first_line: str) -> str | None:
    """Return what stands between the columns, or None for spaces."""
    bare = re.sub(r'"[^"]*+"|\([^()]*+\)', "x", first_line).strip()
    for separator in "\t;":
        if separator in bare:
            return separator
    words = bare.split()
    # In a line such as "a b 0,9", the comma is no separator.
    has_decimal_comma = len(words) > 2 and "," not in words[0] + words[1] and all(map(_NUMBER.fullmatch, words[2:]))
    return "," if "," in bare and not has_decimal_comma else None


def _cells(content: str, separator: str | None) -> list[str]:
    if separator is None or (separator == "\t" and "\t" not in content):
        if '"' not in content and "(" not in content:
            return content.split()
        cells = _WORD.findall(content)
    else:
        cells = re.findall(f'(?:^|{separator}) *+("[^"]*+"|[^{separator}]*+)', content.strip(f"{separator} \t"))
    return [cell.strip().strip('"') for cell in cells]


def _braced(text: str, line: int) -> dict[str, str]:
    """Read what follows the opening brace of {'weight': 2, 'kind': 'fibre'}."""
    inner = text.rstrip().removesuffix("}").strip()
    found = {}
    position = 0
    while pair := _PAIR.match(inner, position):
        value = pair["text"] or pair["wrapped"] or pair["plain"] or ""
        found[pair["key"][1:-1]] = value.strip("'\"")
        position = pair.end()
    if position < len(inner) or not text.rstrip().endswith("}"):
        raise InputError("cannot read the data between the braces", "Write it as {'reliability': 0.9}.", line=line)
    return found


def _refuse_other_layouts(rows: list[_Row]) -> None:
    """Refuse a matrix, or a first line of counts, which would be read as links between nodes that do not exist."""
    first = rows[0]
    if len(rows) == len(first.cells) > 2:
        zero_diagonal = all(re.fullmatch(r"0+(\.0*)?(e\+00)?", row.cells[i]) for i, row in enumerate(rows))
        if zero_diagonal or all(cell in ("0", "1") for row in rows for cell in row.cells):
            raise InputError("it looks like an adjacency matrix, which rbd does not read", _HINT)
    # Some files begin with a line that gives the number of nodes and then the number of links.
    counts_links = first.cells[1] == str(len(rows) - 1) and len(rows) > 3
    if counts_links and first.cells[0] == str(len({end for row in rows[1:] for end in row.cells[:2]})):
        raise InputError(
            "this line may be a link, or the numbers of nodes and links",
            "Put # before it if it is no link. If it is one, add a first line: from to",
            line=first.line,
        )


def _has_headings(rows: list[_Row]) -> bool:
    """Tell whether the first line holds headings: the usual words, or words above columns of numbers."""
    first = rows[0].cells
    others = rows[1:]
    if not others:
        return False
    words_above_numbers = [
        not _NUMBER.fullmatch(cell) and all(_NUMBER.fullmatch(row.cells[i]) for row in others)
        for i, cell in enumerate(first)
    ]
    if all(words_above_numbers[:2]) or any(words_above_numbers[2:]):
        return True
    # A word that comes again as the end of a link is a node, and no heading.
    are_nodes = any(end in first[:2] for row in others for end in row.cells[:2])
    return not are_nodes and bool(_END_HEADINGS.fullmatch(" ".join(first[:2])))


def _data(row: _Row, headings: list[str] | None) -> dict[str, Any]:
    if headings is not None:
        return {heading: cell for heading, cell in zip(headings, row.cells[2:]) if cell} | dict(row.data)
    for cell in row.cells[2:]:
        if not _NUMBER.fullmatch(cell):
            raise InputError(f"expected a number after the link's two ends, found {quoted(cell)}", _HINT, line=row.line)
    return dict(row.data)


def _each_link_once(rows: list[_Row], warnings: list[str]) -> list[_Row]:
    """Return the rows, less each 'b a' that pairs with an earlier 'a b'. A second 'a b' is a parallel link."""
    unpaired: dict[tuple[str, str], list[_Row]] = {}
    links = []
    for row in rows:
        tail, head = row.cells[:2]
        if tail == head or not unpaired.get((head, tail)):
            unpaired.setdefault((tail, head), []).append(row)
            links.append(row)
            continue
        other = unpaired[head, tail].pop()
        if other.data != row.data:
            raise InputError(
                f"line {other.line} lists this link from its other end, with other data",
                "Keep one line. For two parallel links, write the ends of both in the same order.",
                line=row.line,
            )
    if len(links) < len(rows):
        warnings.append(
            f"links that are listed from both ends count once, and it has {len(rows) - len(links):,}; "
            "for two parallel links, write the ends of both in the same order"
        )
    repeats = Counter((link.cells[0], link.cells[1]) for link in links if link.cells[0] != link.cells[1])
    repeated = [ends for ends, count in repeats.items() if count > 1]
    if repeated:
        tail, head = repeated[0]
        warnings.append(f"a line that is repeated is a parallel link, as between {quoted(tail)} and {quoted(head)}")
    return links
