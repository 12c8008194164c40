"""Open-PSA as other tools write it and read it. Expected values are closed forms, truth tables, or SCRAM's."""

import contextlib
import itertools
import math
import random
import re
import subprocess
import warnings

import pytest

import rbd
from rbd.base import limits
from tests.formats.test_openpsa import DATA, TIME, A, B, event, gate, numbers, tree
from tests.models import dot
from tests.tools import require_tool


def tag(name, *parts):
    """Return an element, in which a plain number stands for a <float>."""
    return f"<{name}>{''.join(part if isinstance(part, str) else numbers(part) for part in parts)}</{name}>"


def use(name):
    return f'<parameter name="{name}"/>'


def parameter(name, value, unit=None):
    stated = f' unit="{unit}"' if unit else ""
    return f'<define-parameter name="{name}"{stated}>{value if isinstance(value, str) else numbers(value)}</define-parameter>'


def lone(expression, *definitions):
    return tree(gate("top", A), event("a", expression), *definitions)


def quietly(text, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rbd.RBDWarning)
        return rbd.loads(text, **options)


def close(value, rel=1e-11):
    return pytest.approx(value, rel=rel, abs=0)


def scram(path, hours):
    require_tool("scram")
    line = ["scram", "--bdd", "--probability", "true", "--ccf", "true", "--mission-time", str(hours), str(path)]
    report = subprocess.run(line, capture_output=True, text=True, check=True).stdout
    return close(float(re.findall(r'<sum-of-products [^>]*probability="([^"]+)"', report)[0]), rel=1e-5)


YEARLY = parameter("base", 0.876, "years-1")  # 1e-4 for each hour
BY_RATE = tag("exponential", use("l"), TIME)


@pytest.mark.parametrize(
    ("expression", "others"),
    [
        (BY_RATE, parameter("l", use("base"), "years-1")),
        (BY_RATE, parameter("l", use("base"), "hours-1")),
        (BY_RATE, parameter("l", use("base"), "fit")),
        (BY_RATE, parameter("l", tag("add", tag("mul", 0.5, use("base")), 0.438), "years-1")),
        (BY_RATE, parameter("l", tag("div", use("base"), 8760), "hours-1")),
        (BY_RATE, parameter("l", tag("div", use("base"), 365, 24))),
        (BY_RATE, parameter("l", tag("mul", tag("div", 1, 8760), use("base")))),
        (BY_RATE, parameter("l", tag("mul", use("h"), 8760), "years-1") + parameter("h", 1e-4, "hours-1")),
        (BY_RATE, parameter("l", tag("mul", use("f"), 1e-9), "hours-1") + parameter("f", 1e5, "fit")),
        (BY_RATE, parameter("l", tag("div", 8.76, use("life")), "years-1") + parameter("life", 10, "years")),
        (BY_RATE, parameter("l", tag("lognormal-deviate", use("base"), 3, 0.95), "years-1")),
        (tag("exponential", use("base"), tag("div", TIME, 8760)), ""),
        (tag("exponential", use("base"), tag("div", 1000, 8760)), ""),
        (tag("exponential", use("base"), use("age")), parameter("age", tag("div", TIME, 8760), "years")),
        (tag("Weibull", use("life"), 1, 0, tag("div", TIME, 8760)), parameter("life", 1e4 / 8760, "years")),
    ],
)
def test_a_unit_is_converted_once(expression, others):
    with pytest.warns(rbd.RBDWarning):
        system = rbd.loads(lone(expression, YEARLY, others))
    assert system.unreliability(1000) == close(-math.expm1(-0.1))


def test_a_parameter_is_chosen_in_its_own_unit():
    text = lone(BY_RATE, YEARLY, parameter("l", tag("mul", 2, use("base")), "years-1"))
    assert quietly(text, parameters={"base": 0.5}).unreliability("1y") == close(-math.expm1(-1))
    with pytest.raises(rbd.InputError, match="'base' counts in years-1"):
        quietly(text, parameters={"base": "0.5/y"}).unreliability("1y")


def test_a_parameter_keeps_its_own_unit_in_a_subdiagram(tmp_path):
    (tmp_path / "tree.xml").write_text(lone(BY_RATE, YEARLY, parameter("l", use("base"), "years-1")))
    (tmp_path / "top.dot").write_text('digraph { format=2; IN -> s -> OUT; s [diagram="tree.xml"] }')
    with pytest.raises(rbd.InputError, match="counts in years-1"):
        rbd.load(tmp_path / "top.dot", parameters={"s.base": "0.5/y"})


@pytest.mark.parametrize(("unit", "hours"), [("years", 8760), ("minutes", 1 / 60)])
def test_what_is_written_is_in_hours(unit, hours, tmp_path):
    system = dot(
        f"format=2; time_unit={unit}; time=40; IN -> {{a b}} -> c -> d -> OUT; a [rate=0.01, mttr=3]; "
        'b [life="weibull(shape=2, scale=90, location=5)"]; c [rate=0.001, test_interval=20]; d [rate=0.0001]'
    )
    system.save(tmp_path / "tree.xml")
    back = rbd.solve(rbd.load(tmp_path / "tree.xml"))
    assert (back.time, back.time_unit, back.unreliability) == (40, unit, close(system.unreliability()))
    both = 0.03 / 1.03 * -math.expm1(-40 * (0.01 + 1 / 3)) * -math.expm1(-((35 / 90) ** 2))
    assert back.top_event == close(1 - (1 - both) * math.exp(-0.02 - 0.004))  # just before the second test
    assert rbd.solve(rbd.load(tmp_path / "tree.xml"), 50).top_event == scram(tmp_path / "tree.xml", 50 * hours)


def test_a_file_whose_numbers_are_in_years_keeps_its_meaning():
    stated = '<opsa-mef><attributes><attribute name="rbd-time_unit" value="years"/></attributes>'
    system = rbd.loads(lone(tag("exponential", 0.1, TIME)).replace("<opsa-mef>", stated))
    assert [system.unreliability(1), system.unreliability("8760h")] == close([-math.expm1(-0.1)] * 2)


def test_xftas_spellings_and_padded_names():
    text = (
        '<!DOCTYPE open-psa><open-psa><define-gate name=" top "><and><event name="a "/><true/></and></define-gate>'
        + event(" a", tag("exponential", use(" p.rate"), "<mission-time/>"))
        + parameter("p.rate ", numbers(" 1e-3 "))
        + "</open-psa>"
    )
    assert rbd.loads(text, top="top").unreliability(100) == close(-math.expm1(-0.1))


DECAY = tag("exponential", use("p"), TIME)
FORMULAS = [
    (tag("sub", 1, tag("exp", tag("neg", tag("mul", use("p"), TIME)))), -math.expm1(-0.1)),
    (tag("mul", use("p"), TIME), 0.1),
    (tag("mul", 1e-15, TIME), 1e-13),
    (tag("mul", 0.3, DECAY), -0.3 * math.expm1(-0.1)),
    (tag("mul", 0.3, tag("exponential", 1e-16, TIME)), 3e-15),
    (tag("add", 0.02, tag("mul", use("p"), TIME)), 0.12),
    (tag("exponential", use("p"), tag("min", TIME, 24)), -math.expm1(-0.024)),
    (tag("Weibull", 200, 2, 0, tag("add", TIME, 100)), -math.expm1(-1)),
    (tag("ite", tag("lt", TIME, 50), 0.1, 0.2), 0.2),
    (
        tag("switch", tag("case", tag("gt", use("p"), 1), 0.5), tag("case", '<bool value="true"/>', DECAY), 0.7),
        -math.expm1(-0.1),
    ),
    (tag("switch", tag("case", tag("eq", tag("mod", 7, 4), 2), 0.5), 0.7), 0.7),
]


@pytest.mark.parametrize(("expression", "fails"), FORMULAS)
def test_choices_and_arithmetic_on_the_mission_time(expression, fails):
    assert rbd.solve(rbd.loads(lone(expression, parameter("p", 1e-3))), 100).top_event == close(fails)


def test_a_parameter_of_a_formula_is_followed_or_refused():
    followed, frozen = (lone(FORMULAS[i][0], parameter("p", 1e-3)) for i in (1, 3))
    assert rbd.loads(followed, parameters={"p": 2e-3}).unreliability(100) == close(0.2)
    with pytest.raises(rbd.InputError, match="'p' cannot be varied"):
        rbd.loads(frozen, parameters={"p": 2e-3})


def test_a_probability_that_falls_is_refused():
    with pytest.raises(rbd.InputError, match="falls") as caught:
        rbd.loads(lone(tag("exp", tag("mul", -1e-3, TIME))))
    assert caught.value.line == 4


def test_formulas_have_limits(monkeypatch):
    doubled = [parameter(f"p{i + 1}", tag("add", use(f"p{i}"), use(f"p{i}"))) for i in range(40)]
    with pytest.raises(rbd.LimitError, match="longer than"):
        rbd.loads(lone(use("p40"), parameter("p0", TIME), *doubled))
    monkeypatch.setattr(limits, "EVENT_FORMULAS", 1)
    with pytest.raises(rbd.LimitError, match="different formulas"):
        rbd.loads(tree(gate("top", tag("or", A, B)), event("a", tag("mul", 1, TIME)), event("b", tag("mul", 2, TIME))))


STARTS_FAILED = lone(tag("GLM", 0.02, 0.001, 0.1, TIME))


def test_a_glm_that_may_start_failed(tmp_path):
    system = rbd.loads(STARTS_FAILED)
    steady = 0.001 / 0.101
    at_ten = steady + (0.02 - steady) * math.exp(-1.01)
    found = rbd.availability(system, 10)
    assert (found.unavailability, found.point_unavailability) == close((steady, at_ten))
    assert found.mean_unavailability == close(steady + (0.02 - steady) * -math.expm1(-1.01) / 1.01, rel=1e-8)
    solution = rbd.solve(system, 10)
    assert (solution.top_event, solution.reliability) == close((at_ten, 0.98 * math.exp(-0.01)))
    system.save(tmp_path / "tree.xml")
    assert at_ten == scram(tmp_path / "tree.xml", 10)


def test_what_cannot_take_a_failed_start_says_so(tmp_path):
    system = rbd.loads(STARTS_FAILED)
    for question in (rbd.solve, rbd.simulate):
        with pytest.raises(rbd.InputError, match="may start failed, such as 'a'"):
            question(system, 10, repair=True)
    for ending in ("dot", "json", "graphml", "gml"):
        with pytest.raises(rbd.InputError, match="'a'"):
            system.save(tmp_path / f"tree.{ending}")
    with pytest.warns(rbd.RBDWarning, match="no longer may start failed"):
        rbd.solve(system.with_data({"a.rate": 0.002}), 10)


def test_event_trees_are_passed_over_only_for_a_named_gate():
    text = tree(gate("top", tag("and", A, B)), *DATA).replace("<opsa-mef>", '<opsa-mef><define-event-tree name="e"/>')
    solution = rbd.solve(rbd.loads(text, top="top"))
    assert solution.top_event == close(0.02)
    assert any("event trees" in note for note in solution.notes)
    with pytest.raises(rbd.InputError, match="--top GATE"):
        rbd.loads(text)


def test_a_folded_event_cannot_be_changed():
    text = tree(gate("top", tag("and", A, tag("not", B))), DATA[0], event("b", use("p")), parameter("p", 0))
    system = rbd.loads(text)
    assert system.unreliability() == close(0.1)
    with pytest.raises(rbd.InputError, match="'b'"):
        system.with_data({"b": 0.5})
    with pytest.raises(rbd.InputError, match="'p' cannot be varied"):
        rbd.loads(text, parameters={"p": 0.5})


def test_an_event_is_folded_only_where_that_is_needed():
    system = rbd.loads(tree(gate("top", tag("or", A, B)), DATA[0], event("b", numbers(0))))
    assert system.with_data({"b": 0.8}).unreliability() == close(0.28)
    with pytest.raises(rbd.InputError, match="not coherent"):  # its mean is 0, but it is not certain
        rbd.loads(tree(gate("top", tag("and", A, tag("not", B))), DATA[0], event("b", tag("normal-deviate", 0, 0.1))))


TRUTH = {
    "and": all,
    "or": any,
    "not": lambda x: not x[0],
    "nand": lambda x: not all(x),
    "nor": lambda x: not any(x),
    "xor": lambda x: x[0] != x[1],
    "iff": lambda x: x[0] == x[1],
    "imply": lambda x: x[1] or not x[0],
    'atleast min="2"': lambda x: sum(x) >= 2,
    'cardinality min="1" max="2"': lambda x: 1 <= sum(x) <= 2,
}


def random_gate(rng, depth):
    """Return a formula's text, and its truth as a function of the events' states."""
    if not depth or rng.random() < 0.25:
        number = rng.randrange(5)
        return f'<basic-event name="e{number}"/>', lambda state: state[number]
    kind = rng.choice([*TRUTH, "and", "or"])
    count = {"not": 1, "xor": 2, "iff": 2, "imply": 2}.get(kind, 3)
    texts, truths = zip(*(random_gate(rng, depth - 1) for _ in range(count)))
    return f"<{kind}>{''.join(texts)}</{kind.split()[0]}>", lambda state: TRUTH[kind]([f(state) for f in truths])


def test_a_tree_with_negations_is_solved_rightly_or_refused():
    rng = random.Random(1)
    solved = 0
    for _ in range(200):
        formula, truth = random_gate(rng, 2)
        chances = [rng.choice([0, 1, 0.1, 0.3]) for _ in range(5)]
        try:
            system = quietly(tree(gate("top", formula), *(event(f"e{i}", numbers(q)) for i, q in enumerate(chances))))
        except rbd.InputError as error:
            assert re.search("not coherent|certain", str(error))
            continue
        states = filter(truth, itertools.product([False, True], repeat=5))
        exact = sum(math.prod(q if failed else 1 - q for q, failed in zip(chances, state)) for state in states)
        assert rbd.solve(system).top_event == close(exact), formula
        solved += bool(re.search("<(n|x|i|c)", formula))
    assert solved > 25


def test_a_histogram_says_how_it_is_read():
    with pytest.warns(rbd.RBDWarning, match=r"as SCRAM reads it.*0\.625.*standard.*0\.002"):
        system = rbd.loads(lone(tag("histogram", 0, tag("bin", 0.5, 0.001), tag("bin", 1, 0.003))))
    assert system.unreliability() == close(0.625)


def test_a_private_name_of_an_outer_container_gets_a_warning():
    inner = f'<define-component name="inner">{gate("top", A)}</define-component>'
    outer = f'<define-component name="outer" role="private">{inner}{event("a", numbers(0.3))}</define-component>'
    with pytest.warns(rbd.RBDWarning, match="'t.outer.a'.*SCRAM takes the public one"):
        assert rbd.loads(tree(outer, DATA[0])).unreliability() == close(0.3)


def test_scram_solves_the_votes_that_repeat_an_input(tmp_path):
    rng = random.Random(2)
    for _ in range(10):
        inputs = [rng.choice([A, B, '<basic-event name="c"/>', tag("and", A, B), tag("or", A, B)]) for _ in range(6)]
        vote = f'<atleast min="{rng.randint(2, 5)}">{"".join(inputs)}</atleast>'
        system = rbd.loads(tree(gate("top", vote), *DATA, event("c", numbers(0.3))))
        system.save(tmp_path / "tree.xml")
        assert system.unreliability() == scram(tmp_path / "tree.xml", 1), vote


@pytest.mark.parametrize(
    "law",
    [
        tag("exponential", 0.002, TIME),
        tag("Weibull", 900, 2, 10, TIME),
        tag("GLM", 0, 0.002, 0.01, TIME),
        tag("GLM", 0.3, 0.002, 0.01, TIME),
        tag("GLM", 0.3, 0.002, 0, TIME),
        tag("periodic-test", 0.002, 300, 100, TIME),
        tag("periodic-test", 0.002, 0.01, 250, 100, TIME),
    ],
)
def test_the_top_event_is_scrams(law, tmp_path):
    group = (
        f'<define-CCF-group name="g" model="beta-factor"><members>{A}{B}</members>'
        f'{tag("distribution", law)}<factor level="2">{numbers(0.1)}</factor></define-CCF-group>'
    )
    path = tmp_path / "tree.xml"
    path.write_text(tree(gate("top", tag("or", tag("and", A, B), '<event name="c"/>')), group, event("c", law)))
    assert rbd.solve(rbd.load(path), 700).top_event == scram(path, 700)


def test_the_top_event_comes_first_and_follows_changes():
    text = lone(tag("GLM", 0, use("p"), 0.09, TIME), parameter("p", 0.5))
    for system in (rbd.loads(text, parameters={"p": 0.01}), rbd.loads(text).with_data({"a.rate": 0.01})):
        solution = rbd.solve(system, 10)
        assert solution.top_event == close(0.1 * -math.expm1(-1))
        assert str(solution).startswith("Top event")
    assert rbd.solve(rbd.series({"a": 0.9})).top_event is None


def random_expression(rng, depth):
    if not depth or rng.random() < 0.3:
        return rng.choice([TIME, TIME, use("base"), use("l"), "<true/>", *map(numbers, (0, 1, -1, 0.01, 8760, 1e300))])
    counts = {"add": 2, "sub": 2, "mul": 2, "div": 2, "pow": 2, "min": 2, "mod": 2, "lt": 2, "and": 2, "case": 2}
    counts |= {"exp": 1, "log": 1, "neg": 1, "not": 1, "acos": 1, "ite": 3, "switch": 1, "uniform-deviate": 2}
    counts |= {"exponential": 2, "Weibull": 4, "GLM": 4, "periodic-test": 4, "histogram": 3}
    name = rng.choice([*counts])
    return tag(name, *(random_expression(rng, depth - 1) for _ in range(counts[name] + (rng.random() < 0.03))))


def test_any_expression_gives_a_probability_or_a_refusal():
    rng = random.Random(3)
    answers = []
    for _ in range(150):
        other = parameter("l", random_expression(rng, 1), rng.choice([None, "years", "fit", "hours-1"]))
        with contextlib.suppress(rbd.RBDError):
            answers.append(rbd.solve(quietly(lone(random_expression(rng, 2), YEARLY, other)), 10).top_event)
    assert 30 < len(answers) < 150
    assert all(0 <= answer <= 1 for answer in answers)
