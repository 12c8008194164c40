"""Scans, uncertainty, importance and pairs give what solving one file at a time gives."""

from copy import deepcopy
from fractions import Fraction
from functools import partial

import rbd

from .edits import after_varying, element_changes, parameter_changes, present_values
from .generator import draw_network
from .measures import AVAILABILITY, MEASURES, RELIABILITY, REPAIR
from .models import Parameter, TwoValues, blocks, elements, uses
from .writing import text_of

# With this many draws from two values, each value comes up.
DRAWS = 8


def scanned(case, measure, change):
    """The model's own value comes first where it has one, so that the second row follows from a cached one."""
    before = [one.text(case.model) for one in present_values(case.model) if one.name == change.name]
    values = [*before, change.text(case.model)]
    return rbd.scan(case.load(), change.name, values, **measure.study_options(case.model)).rows[-1][measure.scan_key]


def test_scan(ledger):
    for case in ledger.cases():
        changes = element_changes(case.model) + parameter_changes(case.model)
        for measure in case.measures():
            change = case.random.choice(changes)
            route = f"scan {change.name} to {change.text(case.model)}"
            ledger.compare(
                case, route, measure, after_varying(case.model, change), partial(scanned, case, measure, change)
            )
    ledger.close()


def made_uncertain(model, change, law):
    """Give the attribute a parameter with this law, in the file that holds its block."""
    uncertain = after_varying(model, change._replace(value=Parameter("doubt")))
    elements(uncertain)[change.element].file.parameters["doubt"] = law
    return uncertain


def test_uncertainty_between_two_values(ledger):
    """The least and the greatest draw are then the figures of two files, whether or not draws go over arrays."""
    for case in ledger.cases():
        candidates = [
            (before, after)
            for before, after in zip(present_values(case.model), element_changes(case.model))
            if not isinstance(before.value, int) and "block_time_unit" not in blocks(case.model)[before.element]
        ]
        # The first two are drawn over arrays, which is quick.
        for measure in dict.fromkeys([*case.measures([RELIABILITY, AVAILABILITY]), *case.in_turn()]):
            before, after = case.random.choice(candidates)
            if after.key in ("test_interval", "full_test_interval"):
                continue  # a drawn interval has no short period in common with the others, which takes seconds
            law = TwoValues(before.value, after.value)
            wanted = [case.solve(after_varying(case.model, change), measure) for change in (before, after)]
            if any(isinstance(figure, rbd.RBDError) for figure in wanted):
                continue
            route = f"uncertainty with {after.name} = {text_of(law, elements(case.model)[after.element].unit)}"
            with ledger.attempt(case, f"{route}, {measure.name}"):
                system = rbd.load(case.write(made_uncertain(case.model, after, law), "uncertain"))
                bins = rbd.uncertainty(system, samples=DRAWS, **measure.study_options(case.model)).histogram
                ledger.agree(case, route, measure.name, bins[0].low, min(wanted))
                ledger.agree(case, route, measure.name, bins[-1].high, max(wanted))
    ledger.close()


def made_perfect(model, name):
    perfect = deepcopy(model)
    block = blocks(perfect)[name]
    kept = {key: block[key] for key in ("name", "dir", "shared") if key in block}
    block.clear()
    block.update(kept, reliability=Fraction(1))
    return perfect


def test_criticality_is_the_share_that_a_perfect_block_removes(ledger):
    """That holds where the block's failures change no other block's."""
    measures = [measure for measure in MEASURES if measure is not REPAIR]
    for case in ledger.cases():
        if uses(case.model, "backs_up") or "crews" in case.model.settings:
            continue
        system = case.load()
        names = [name for name, block in blocks(case.model).items() if name in system.blocks and "ccf" not in block]
        for name in case.random.sample(names, min(1, len(names))):
            for measure in case.measures(measures):
                with ledger.attempt(case, f"importance, {measure.name}"):
                    found = rbd.importance(system, **measure.study_options(case.model)).blocks[name].criticality
                    left = case.solve(made_perfect(case.model, name), measure)
                    wanted = 1 - left / case.solve(case.model, measure)
                    problem = f"it gives {found}, and the edited file {wanted}"
                    # The difference of two figures is known only to a share of the larger one.
                    holds = abs(found - wanted) < 1e-7
                    ledger.expect(case, f"criticality of {name}", measure.name, holds=holds, problem=problem)
    ledger.close(measures)


def test_pairs_agree_with_one_pair_at_a_time(ledger):
    for case in ledger.cases(draw_network, every=2):
        options = {"nodes": 0.95} if case.seed % 4 == 0 else {}
        for measure in case.measures([RELIABILITY, AVAILABILITY]):
            with ledger.attempt(case, f"pairs {options}, {measure.name}"):
                pairs = rbd.pairs(case.load(**options), **measure.study_options(case.model)).pairs
                for pair in case.random.sample(pairs, 2):
                    alone = measure.of(case.load(source=pair.source, sink=pair.sink, **options), case.model)
                    route = f"pairs {options} from {pair.source} to {pair.sink}"
                    ledger.agree(case, route, measure.name, pair.unreliability, alone)
    ledger.close([RELIABILITY, AVAILABILITY], least_share=0.8)
