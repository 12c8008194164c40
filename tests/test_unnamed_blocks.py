"""A float among the parts of a system is a block of its own."""

import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import rbd


@pytest.mark.parametrize("chance", [0.9, np.float64(0.9), np.float32(0.9), Fraction(9, 10), Decimal("0.9")])
def test_each_number_is_a_block(chance):
    assert rbd.parallel(chance, chance).reliability() == pytest.approx(0.99)
    assert rbd.series(chance, chance).reliability() == pytest.approx(0.81)
    assert rbd.k_of_n(2, chance, chance, chance).reliability() == pytest.approx(0.972)


def test_unnamed_blocks_are_never_shared():
    pair = rbd.parallel(0.9, 0.9)
    built = pair.with_data({})
    for other in (pair, built, pickle.loads(pickle.dumps(pair))):
        for parts in ((pair, other), (other, built), (other, {"unnamed#1": 0.99}), ({"unnamed#1": 0.99}, other)):
            assert rbd.series(*parts).reliability() == pytest.approx(0.99**2)


def test_other_numbers_stay_names():
    assert rbd.series(0, 1, np.int64(1), 2.1).blocks == ("0", "1", "2.1")


def test_a_number_in_a_json_structure_stays_a_name():
    assert rbd.from_dict({"nodes": {"0.9": 0.5}, "structure": {"parallel": [0.9, 0.9]}}).reliability() == 0.5
    with pytest.warns(rbd.RBDWarning, match="not a reliability"):
        rbd.loads('{"structure": {"parallel": [0.9, 0.9]}}')
