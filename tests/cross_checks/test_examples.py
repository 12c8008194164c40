"""Every example in diagrams/, and the textbook exercises, against values worked out apart from rbd."""

import json
from importlib.resources import files
from itertools import pairwise
from math import comb, exp, prod, sqrt

import jsonschema
import pytest
import sympy

import rbd
from tests.conftest import DIAGRAMS
from tests.models import block, dot
from tests.oracle import Diagram


def data_centre():
    grid, diesel, ups, chiller = (exp(-1 / years) for years in (4, 6, 12, 15))
    feed = ups * exp(-1500e-9 * 8760)
    power = grid * (1 - (1 - feed) ** 2) + (1 - grid) * (1 - (1 - diesel * feed) ** 2)
    return power * (3 * chiller**2 - 2 * chiller**3) * exp(-900e-9 * 8760)


def backbone():
    routes = [
        "IN Madrid Lyon Milan OUT",
        "Madrid Paris Frankfurt OUT",
        "Paris Lyon",
        "Frankfurt Milan",
        "IN London Paris",
    ]
    links = [pair for route in map(str.split, routes) for pair in pairwise(route)]
    q = {link: 0.05 if link == ("IN", "London") else 0.01 for link in links}
    return (
        1 - Diagram(None, q, {}, {}, [(*ends, link) for link in links for ends in (link, link[::-1])]).unreliability()
    )


def storage_array(t=43_800):
    disk, supply = exp(-0.02 * 5), exp(-2 * t / 4e5)  # the last supply fails as fast as the two together did
    disks = sum(comb(12, j) * disk**j * (1 - disk) ** (12 - j) for j in (10, 11, 12))
    return supply * (1 + 2 * t / 4e5) * (1 - (1 - exp(-t / 2.5e5)) ** 2) * disks


EXAMPLES = {
    "storage_array.dot": storage_array(),
    "series.dot": 0.99 * 0.95 * 0.99,
    "parallel.dot": 0.999,
    "high_level_redundancy.dot": 1 - (1 - 0.9**3) ** 2,
    "low_level_redundancy.dot": 0.99**3,
    "one_way_bridge.dot": 2 * 0.9**2 + 0.9**3 - 3 * 0.9**4 + 0.9**5,
    "bridge.dot": 2 * 0.9**2 + 2 * 0.9**3 - 5 * 0.9**4 + 2 * 0.9**5,
    "seven_blocks.dot": 1 - (1 - 0.7**2) * (1 - 0.7 * (1 - 0.3 * (1 - 0.7**2)) - 0.3 * 0.7**3),
    "trip_system.dot": (3 * 0.98**2 - 2 * 0.98**3) * 0.9995 * (1 - 0.03**2),
    "sprinklers.xml": (3 * 0.98**2 - 2 * 0.98**3) * 0.999 * (1 - (1 - 0.95 * 0.995) * (1 - 0.99 * 0.97)),
    "cooling.json": (1 - 0.1**2) * 0.95,
    "data_centre.dot": data_centre(),
    "backbone.dot": backbone(),
    "dosing_skid.dot": exp(-1 / 12 - 1 / 4 - 1 / 8 - 1 / 60),
    "bathtub.dot": exp(-sqrt(8760 / 50000) - 2e-5 * 8760 - (8760 / 45000) ** 8),
    "pump_station.dot": exp(-0.2) * (1 + 0.98 * 0.2) * exp(-0.01) * (1 - (1 - exp(-0.09)) ** 2) * exp(-(0.05**2)),
}
# The safety loop is checked in reports/test_safety.py, and the gas plant in reports/test_gas_plant.py.
WITHOUT_A_MISSION = ("cloud_service.dot", "safety_loop.dot", "gas_plant.dot", "maintained_pumps.dot")
SCHEMA = json.loads(files("rbd").joinpath("model.schema.json").read_text())


def test_no_example_is_left_out():
    assert {path.name for path in DIAGRAMS.iterdir() if path.suffix not in (".csv", "")} == {
        *EXAMPLES,
        *WITHOUT_A_MISSION,
        "satellite.dot",
    }


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", ["auto", "paths", "decision-diagram"])
@pytest.mark.parametrize("name", EXAMPLES)
def test_example(name, method):
    assert rbd.solve(rbd.load(DIAGRAMS / name), method=method).reliability == pytest.approx(
        EXAMPLES[name], rel=1e-13, abs=0
    )


def test_the_cloud_service():
    zone = (3 * 0.995**2 - 2 * 0.995**3) * 0.9995
    found = rbd.availability(rbd.load(DIAGRAMS / "cloud_service.dot"))
    assert found.availability == pytest.approx(0.99999 * 0.9999 * (1 - (1 - zone) ** 2), rel=1e-13, abs=0)


def test_the_satellite():
    def votes(copies, chances, needed):
        """Return the chance of enough units at each of several times, given one unit's reliability at each."""
        alive = {copies: 1.0}
        for before, now, least in zip([1, *chances], chances, needed):
            p = now / before
            alive = {
                m: sum(chance * comb(n, m) * p**m * (1 - p) ** (n - m) for n, chance in alive.items() if n >= m)
                for m in range(least, copies + 1)
            }
        return sum(alive.values())

    def unit(in_launch, later):
        """Return one unit's reliability at the ends of raising, service and disposal."""
        return [exp(-in_launch - later * hours) for hours in (48 + 2190, 48 + 2190 + 43800, 48 + 2190 + 43800 + 1460)]

    in_series = [
        votes(2, unit(1e-3, 2e-6), [1, 1, 1]),  # the batteries
        votes(2, unit(0.95 * 5e-4, 0.95 * 3e-6), [1, 1, 1]) * unit(0.05 * 5e-4, 0.05 * 3e-6)[-1],  # the computers
        votes(2, unit(5e-4, 2.5e-6), [1, 1, 1]),  # the radios
        votes(3, unit(2e-3, 1e-6), [3, 2, 1]),  # the panels
        0.998 * exp(-2e-6 * 0.33 * 43800),  # the release and the camera
        exp(-(((0.9 * 2190 + 0.02 * 43800 + 0.6 * 1460) / 15000) ** 2.5)),  # the thruster
    ]
    torquer = unit(5e-7, 5e-7)[-1]
    wheels = unit(1e-3, 2e-6)
    pointing = torquer * votes(4, wheels, [2, 3, 0]) + (1 - torquer) * votes(4, wheels, [2, 3, 2])
    found = rbd.load(DIAGRAMS / "satellite.dot").reliability()
    assert found == pytest.approx(prod(in_series) * pointing, rel=1e-12, abs=0)


def test_the_maintained_pumps():
    system = rbd.load(DIAGRAMS / "maintained_pumps.dot")
    # In four years, one pump runs from new for four single years. The other, whose turn comes six months sooner, does
    # so for three years and two half years. The fan runs for three years, and then for one.
    pumps = [exp(-4 / 3**3), exp(-3 / 3**3 - 2 / 6**3)]
    fan = exp(-((3 / 4) ** 3) - (1 / 4) ** 3)
    wanted = (1 - (1 - pumps[0]) * (1 - pumps[1])) * fan * exp(-4 / 5)
    assert rbd.solve(system, "4y").reliability == pytest.approx(wanted, rel=1e-12, abs=0)


@pytest.mark.parametrize("name", [*EXAMPLES, *WITHOUT_A_MISSION])
def test_example_fits_the_schema(name):
    jsonschema.validate(rbd.load(DIAGRAMS / name).to_dict(), SCHEMA)
    if name.endswith(".json"):
        jsonschema.validate(json.loads((DIAGRAMS / name).read_text()), SCHEMA)


@pytest.mark.parametrize(
    ("name", "coefficients", "paths", "cuts"),
    [
        ("one_way_bridge.dot", [0, 0, 2, 1, -3, 1], "13 24 145", "12 14 34 235"),
        ("bridge.dot", [0, 0, 2, 2, -5, 2], "ac bd ade bce", "ab cd ade bce"),
        ("seven_blocks.dot", [0, 0, 2, 2, -3, -2, 2], "15 37 146 246", "123 127 134 136 147 167 345 356 457 567"),
    ],
)
def test_textbook_structures(name, coefficients, paths, cuts):
    system = rbd.load(DIAGRAMS / name)
    assert system.polynomial() == sympy.Poly(coefficients[::-1], sympy.Symbol("p"))
    assert " ".join(map("".join, rbd.paths(system).sets)) == paths
    assert " ".join(map("".join, rbd.cuts(system).sets)) == cuts


def test_one_way_bridge_keeps_the_term_that_a_printed_solution_drops():
    a, b, c, d, e = sympy.symbols("P_1:6")
    wanted = a * c + b * d + a * d * e - a * b * c * d - a * b * d * e - a * c * d * e + a * b * c * d * e
    assert rbd.load(DIAGRAMS / "one_way_bridge.dot").formula(expand=True) == wanted


# The binomial chance that more than 4 - k of the four blocks fail.
@pytest.mark.parametrize(
    ("k", "fails"), [(1, 1e-20), (2, 3.99997e-15), (3, 5.9999200003e-10), (4, 3.999940000399999e-05)]
)
def test_vote_at_the_sink_and_as_copies(k, fails):
    for system in (
        dot(f'IN -> {{a b c d}} -> OUT; OUT [k={k}]; a, b, c, d [q="1e-5"]'),
        block(q=1e-5, copies=4, needed=k),
    ):
        assert system.unreliability() == pytest.approx(fails, rel=1e-12, abs=0)


@pytest.mark.parametrize("method", ["auto", "paths", "decision-diagram"])
@pytest.mark.parametrize("reliability", [0.999999999999, "1 - 1e-12", "99.9999999999%"])
def test_very_reliable_bridge(method, reliability):
    system = rbd.load(DIAGRAMS / "bridge.dot").with_data(dict.fromkeys("abcde", reliability))
    # The bridge is its own dual, so Q = 2q^2 + 2q^3 - 5q^4 + 2q^5.
    assert rbd.solve(system, method=method).unreliability == pytest.approx(2.000000000002e-24, rel=1e-12, abs=0)


def test_very_unreliable_bridge():
    system = rbd.load(DIAGRAMS / "bridge.dot").with_data(dict.fromkeys("abcde", 1e-12))
    # R = 2p^2 + 2p^3 - 5p^4 + 2p^5.
    assert system.reliability() == pytest.approx(2.000000000002e-24, rel=1e-12, abs=0)


@pytest.mark.parametrize(("copies", "needed"), [(100, 100), (100, 1), (5, 1), (200, 180), (1000, 900), (1000, 3)])
def test_many_copies(copies, needed):
    works = sum(comb(copies, j) * 98**j * 2 ** (copies - j) for j in range(needed, copies + 1))
    system, whole = block(r=0.98, copies=copies, needed=needed), 100**copies
    assert system.reliability() == pytest.approx(works / whole, rel=1e-12, abs=0)
    assert system.unreliability() == pytest.approx((whole - works) / whole, rel=1e-12, abs=0)
