"""The minimal path sets of a network: the sets of blocks whose working is enough, with no block to spare.

Each vertex gets the minimal sets that make it live, which means that its blocks work and enough of its inputs are live.
They are the sets of its inputs (for a vote, the unions over any k inputs) with its own blocks added, less any set that
contains another. For example, if A and B both feed C, then C has {A, C} and {B, C}. The sets of END are the answer.

The blocks are numbered, and are also called variables. A set of them is a bit mask, so 0 is the empty set. See Barlow
and Proschan, Statistical Theory of Reliability and Life Testing (1975).
"""

from collections import deque
from collections.abc import Iterable, Iterator

from ...model.network import END, START, Network


class TooMuchWork(Exception):
    """The path method has passed its allowance. The caller chooses another method, or words the refusal."""


def members(mask: int) -> Iterator[int]:
    """Yield the positions of a mask's set bits, from the lowest: 0b101 gives 0 and 2."""
    lowest_first = reversed(f"{mask:b}")
    return (position for position, digit in enumerate(lowest_first) if digit == "1")


def minimal_paths(network: Network, most: int, allowance: int) -> list[int]:
    """Return the minimal paths as bit masks, smallest first.

    Each vertex's sets are spread forward until nothing changes. That ends even with loops, since going round one only
    adds sets that are not minimal. It raises TooMuchWork if there are more than `most` paths, or about twice as many
    sets at any vertex on the way, or after about `allowance` comparisons of sets.
    """

    def minimal(candidates: Iterable[int]) -> list[int]:
        """Return the candidates that contain no other."""
        nonlocal allowance
        kept: list[int] = []
        for candidate in sorted(set(candidates), key=lambda mask: (mask.bit_count(), mask)):
            allowance -= (len(kept) + 10) * (1 + candidate.bit_length() // 4000)  # long masks cost more
            if allowance < 0 or len(kept) > 2 * most:
                raise TooMuchWork
            if all(mask & candidate != mask for mask in kept):
                kept.append(candidate)
        return kept

    def any_k_of(inputs: list[list[int]], k: int) -> list[int]:
        """Return the minimal sets that make at least k of the inputs live, given the sets of each input."""
        # by_count[i] has the sets that make i of the inputs so far live. Only counts that can still reach k are kept.
        by_count: dict[int, list[int]] = {0: [0]}
        for seen, sets in enumerate(inputs, 1):
            if len(sets) * max(map(len, by_count.values())) > allowance:
                raise TooMuchWork
            by_count = {
                count: minimal([*by_count.get(count, ()), *(a | b for a in by_count.get(count - 1, ()) for b in sets)])
                for count in range(max(0, k - len(inputs) + seen), min(seen, k) + 1)
            }
        return by_count[k]

    paths: list[list[int]] = [[] for _ in range(len(network))]
    paths[START] = [0]
    queue = deque(vertex for vertex in network.topological_order() or network.live() if vertex != START)
    queued = set(queue)
    while queue:
        vertex = queue.popleft()
        queued.remove(vertex)
        inputs = [paths[tail] for tail in network.predecessors[vertex]]
        fed: Iterable[int]
        if vertex in network.need:
            fed = any_k_of(inputs, network.need[vertex])
        else:
            fed = (mask for sets in inputs for mask in sets)
        own = sum(1 << variable for variable in network.blocks_at(vertex))
        found = minimal(mask | own for mask in fed)
        if found != paths[vertex]:
            paths[vertex] = found
            queue += network.successors[vertex] - queued
            queued |= network.successors[vertex]
    if len(paths[END]) > most:
        raise TooMuchWork
    return paths[END]
