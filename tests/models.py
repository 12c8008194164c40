"""Small models that many tests use."""

from math import exp

import rbd

BRIDGE = "digraph { IN -> {a b} -> e -> {c d} -> OUT; a -> c; b -> d }"
AWKWARD_NAMES = ["<script>", 'a"b', "$x_1%", "[red]", "\\N", "泵"]


def dot(body):
    return rbd.loads(f"digraph {{\n{body}\n}}")


def block(**data):
    """One block, called part."""
    return rbd.from_dict({"nodes": {"part": data}, "structure": "part"})


def awkward(**data):
    first, second, third, fourth, *rest = AWKWARD_NAMES
    edges = [["IN", first], ["IN", second], [first, third], [second, fourth], [third, "OUT"], [fourth, "OUT"]]
    edges += [[first, rest[0]], rest, [rest[1], fourth]]
    return rbd.from_dict({"name": "</title><script>", "nodes": dict.fromkeys(AWKWARD_NAMES, data), "edges": edges})


PUMPS = "IN -> {a b} -> v -> OUT; a, b [r=0.9]; v [r=0.95]"
SHARED = "IN -> {a b} -> OUT; a, b [rate=1e-4, ccf=pumps, beta=0.1]"
# At 1000 hours: the common cause has a tenth of the rate, in series with the pair, which keeps the rest.
SHARED_RELIABILITY = exp(-0.01) * (1 - (1 - exp(-0.09)) ** 2)
