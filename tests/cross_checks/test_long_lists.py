"""An output that shortens a list says so."""

import rbd
from tests.pictures import texts


def test_a_table_of_spares():
    plant = rbd.series({f"pump{number}": {"rate": 1e-5} for number in range(60)})
    assert "50 of 60 blocks" in str(rbd.life(plant, 1000, fleet=10))


def test_the_common_causes_under_a_picture(tmp_path):
    def pair(group):
        return rbd.parallel({f"{group}{side}": {"reliability": 0.9, "ccf": group, "beta": 0.1} for side in "12"})

    rbd.series(*map(pair, "abcdefghij")).draw(tmp_path / "pairs.svg")
    assert "2 more common causes" in " ".join(texts((tmp_path / "pairs.svg").read_text()))
