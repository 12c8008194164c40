"""A brute-force Markov chain over every unit, in mpmath. It shares no code with rbd, and lumps nothing."""

import random
from functools import cached_property

import mpmath

from tests.oracle import random_formula

KINDS = ("plain", "own crews", "shared crews", "standby", "spare", "two spares", "spare's spare", "load", "cause")


class Plant:
    """A state is the set of failed units, and for each pool of crews its failed units in order of arrival."""

    def __init__(self, document, repair=True):
        self.document, self.repair = document, repair
        self.blocks = {name: dict(data) for name, data in document["nodes"].items()}
        for data in [data for data in self.blocks.values() if "ccf" in data]:
            self.blocks[data["ccf"]] = {"rate": data["rate"] * data["beta"], "mttr": data["mttr"]}
            data["rate"] *= 1 - data["beta"]

    def units(self, name):
        return [(name, i) for i in range(self.blocks[name].get("copies", 1))]

    def working(self, name, failed):
        return [unit for unit in self.units(name) if unit not in failed]

    def is_up(self, part, failed):
        if isinstance(part, dict):
            return sum(self.is_up(inner, failed) for inner in part["of"]) >= part["k"]
        data = self.blocks[part]
        return len(self.working(part, failed)) >= data.get("needed", 1) and (data.get("ccf"), 0) not in failed

    def is_called(self, name, failed):
        main = self.blocks[name].get("backs_up")
        return main is None or (not self.is_up(main, failed) and self.is_called(main, failed))

    def pool(self, name):
        crews = self.blocks[name].get("crews")
        return (name, crews) if crews else ("all", self.document.get("crews", 99))

    def in_order(self, failed):
        """The order among those under repair makes no difference, so it is dropped."""
        result = []
        for pool in sorted({self.pool(name) for name, _ in failed}):
            line = [unit for unit in failed if self.pool(unit[0]) == pool]
            result += sorted(line[: pool[1]]) + line[pool[1] :]
        return tuple(result)

    def outcomes(self, before, unit, was_running):
        name, ways = unit[0], [((*before, unit), 1)]
        data, left = self.blocks[name], self.working(name, (*before, unit))
        if "standby" in data and "backs_up" not in data and was_running and len(left) >= data["needed"]:
            switch = data.get("switch", 1)
            ways = [(ways[0][0], switch), ((*before, unit, *left[data["needed"] - 1 :]), 1 - switch)]
        for spare, own in self.blocks.items():
            for after, chance in [ways.pop(0) for _ in ways[:]]:
                starts = self.is_called(spare, after) and not self.is_called(spare, before) and (spare, 0) not in after
                switch = own.get("switch", 1) if starts else 1
                ways += [(after, chance * switch), ((*after, (spare, 0)), chance * (1 - switch))]
        return [(after, chance) for after, chance in ways if chance]

    def moves(self, failed):
        for name, data in self.blocks.items():
            working = self.working(name, failed)
            for place, unit in enumerate(working):
                running = self.is_called(name, failed) and ("standby" not in data or place < data.get("needed", 1))
                strain = (len(self.units(name)) / len(working)) ** data.get("load_exponent", 0)
                rate = data["rate"] * strain if running else data.get("dormant_rate", 0)
                yield from ((after, rate * chance) for after, chance in self.outcomes(failed, unit, running) if rate)
        for place, unit in enumerate(failed if self.repair else ()):
            if sum(self.pool(name) == self.pool(unit[0]) for name, _ in failed[:place]) < self.pool(unit[0])[1]:
                yield failed[:place] + failed[place + 1 :], 1 / self.blocks[unit[0]]["mttr"]

    @cached_property
    def chain(self):
        """Whether each state works, and the moves as (from, to, rate)."""
        states, moves = [()], []
        for tail, state in enumerate(states):
            for after, rate in self.moves(state):
                after = self.in_order(after) if self.repair else tuple(sorted(after))
                states += [after] * (after not in states)
                moves.append((tail, states.index(after), mpmath.mpf(rate)))
        return [self.is_up(self.document["structure"], state) for state in states], moves

    def down_at(self, time, stays_down):
        """By the exponential's power series, with enough digits for its cancellation."""
        up, moves = self.chain
        with mpmath.workdps(60):
            total = term = [mpmath.mpf(state == 0) for state in range(len(up))]
            for order in range(1, 1000):
                before, term = term, [0] * len(up)
                for tail, head, rate in moves:
                    flow = before[tail] * rate * time / order * (up[tail] or not stays_down)
                    term[tail], term[head] = term[tail] - flow, term[head] + flow
                total = [a + b for a, b in zip(total, term)]
                if max(map(abs, term)) < 1e-55:
                    return float(sum(chance for chance, works in zip(total, up) if not works))
        raise AssertionError("the series is too slow")

    def generator(self):
        up, moves = self.chain
        matrix = mpmath.zeros(len(up))
        for tail, head, rate in moves:
            matrix[tail, head] += rate
            matrix[tail, tail] -= rate
        return matrix

    def mean_time(self):
        kept = [state for state, works in enumerate(self.chain[0]) if works]
        with mpmath.workdps(60):
            whole = self.generator()
            inner = mpmath.matrix([[-whole[a, b] for b in kept] for a in kept])
            return float(mpmath.lu_solve(inner, mpmath.ones(len(kept), 1))[0])

    def steady(self):
        """The unavailability, and the failure frequency."""
        up, moves = self.chain
        with mpmath.workdps(60):
            balance = self.generator().T
            balance[0, :] = mpmath.ones(1, len(up))
            chances = mpmath.lu_solve(balance, mpmath.eye(len(up))[:, 0])
            frequency = sum(chances[tail] * rate for tail, head, rate in moves if up[tail] and not up[head])
            return float(sum(chance for chance, works in zip(chances, up) if not works)), float(frequency)


def random_plant(seed, stiffness=1):
    """The seed chooses a kind of dependence, and the rest at random; crews may be added to any kind."""
    rng, kind = random.Random(seed), KINDS[seed % len(KINDS)]

    def data():
        return {"rate": rng.randint(1, 9) / 20 / stiffness, "mttr": rng.choice([0.5, 1, 2])}

    def spare(main):
        dormant = rng.choice([{"standby": "cold"}, {"standby": "warm", "dormant_rate": 0.05 / stiffness}])
        return data() | dormant | {"switch": rng.choice([1, 0.8])} | ({"backs_up": main} if main else {})

    while True:
        nodes, first = {"a": data(), "b": data()}, "a"
        if kind in ("own crews", "standby", "load"):
            nodes["a"] = spare(None) if kind == "standby" else data()
            nodes["a"] |= {"copies": rng.choice([2, 3]), "needed": 1} | rng.choice([{}, {"crews": 1}])
            nodes["a"] |= {"own crews": {"crews": 1}, "load": {"load_exponent": rng.choice([1, 1.5])}}.get(kind, {})
            nodes["a"]["needed"] = rng.randint(1, nodes["a"]["copies"] - 1)
        elif kind == "cause":
            nodes["a"] = nodes["b"] = data() | {"ccf": "cause", "beta": 0.2}
        elif "spare" in kind:
            spares = {"s": spare("a")} | {"spare": {}, "two spares": {"t": spare("a")}}.get(kind, {"t": spare("s")})
            nodes, first = nodes | spares, {"k": 1, "of": ["a", *spares]}
        structure = {"k": rng.choice([1, 2]), "of": [first, "b"]}
        if kind in ("plain", "shared crews"):
            formula = random_formula(rng.random(), most_blocks=4)
            alike = data()
            nodes, structure = (
                {name: rng.choice([alike, data()]) for name in formula.blocks},
                formula.document["structure"],
            )
        crews = {"crews": rng.choice([1, 2])} if kind == "shared crews" or rng.random() < 0.3 else {}
        plant = Plant({"format": 2, "nodes": nodes, "structure": structure} | crews)
        if len(plant.chain[0]) <= 36:
            return plant
