"""The generator must reach the whole table of attributes, and its models must have figures to compare."""

from collections import Counter
from random import Random

import pytest

from rbd.model.attributes import ATTRIBUTES

from .edits import element_changes
from .generator import DEFAULT_SEEDS, draw_maintained, draw_mission, draw_model, draw_network, draw_plant
from .ledger import Case
from .measures import MEASURES, RELIABILITY
from .writing import Writer


def written_keys():
    keys = set()
    for seed in DEFAULT_SEEDS:
        for draw in (draw_model, draw_network, draw_plant, draw_maintained, draw_mission):
            writer = Writer(Random(seed))
            for _ in range(3):  # each writing picks its aliases by chance
                writer.write(draw(seed))
            keys |= writer.written
    return keys


def test_every_row_of_the_table_is_drawn():
    drawn = {key for key, _ in written_keys()}
    missing = [name for name, row in ATTRIBUTES.items() if not drawn & {name, *row.aliases}]
    assert not missing, "add an entry that uses each of these to block_data.py or generator.py"


def test_every_alias_is_drawn():
    drawn = {key for key, _ in written_keys()}
    assert {alias for row in ATTRIBUTES.values() for alias in row.aliases} <= drawn


def test_an_attribute_of_both_nodes_and_the_graph_is_drawn_on_both():
    """It has another meaning in each place, as `crews` has."""
    wanted = {(name, place) for name, row in ATTRIBUTES.items() if "graph" in row.places for place in row.places}
    assert {(name, place) for name, place in wanted if place != "edge"} <= written_keys()


def test_each_measure_has_a_figure_for_many_models(tmp_path):
    counts = Counter()
    for seed in DEFAULT_SEEDS:
        case = Case(seed, draw_model(seed), tmp_path / str(seed))
        counts.update(measure.name for measure in case.measures())
        assert element_changes(case.model)
    assert counts[RELIABILITY.name] == len(DEFAULT_SEEDS)
    assert all(counts[measure.name] >= len(DEFAULT_SEEDS) / 2 for measure in MEASURES), counts


def test_the_ledger_fails_a_route_that_ignores_a_change(ledger):
    case = Case(0, draw_model(0), ledger.folder)
    ledger.compare_system(case, "no change", draw_model(1), case.load, [RELIABILITY])
    with pytest.raises(pytest.fail.Exception, match="and the edited file"):
        ledger.close([RELIABILITY])
