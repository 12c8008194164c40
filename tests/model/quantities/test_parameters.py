"""Named parameters, and setting one attribute."""

import json
from math import exp

import pytest

import rbd
from tests.models import dot

RATES = (
    'time=1000; parameters="lam=1e-4, factor=2, spare=factor*lam"\nIN -> a -> b -> OUT; a [rate=lam]; b [rate=spare]'
)


def one(parameters, data, settings=""):
    return dot(f'{settings}parameters="{parameters}"\nIN -> part -> OUT; part [{data}]')


@pytest.mark.parametrize(
    ("parameters", "data", "plain"),
    [
        ("x=0.1", 'q="x²*10⁻³"', "q=1e-5"),
        ("m=5", 'life="log-normal(mu=m, sigma=1)"', 'life="lognormal(mu=5, sigma=1)"'),
        ("x=1e-20", 'reliability="1 - x"', "q=1e-20"),
        ("x=0,25; y=1/3", 'q="x*y"', 'q="1/12"'),
        ("life=2y", "mttf=life", "mttf=17520"),
        ("life=2y, lam=1/life", 'rate="2*lam"', "mttf=8760"),
        ("lam=0.1/y, T=6mo", 'q="lam*T"', "q=0.05"),
        ("gap=1/2 h", 'mttf="gap + 90 min"', "mttf=2"),
        ("shape=2, eta=30d", 'life="weibull(shape=shape, scale=eta)"', 'life="weibull(shape=2, scale=720)"'),
        ("a=1e-5, gamma=2", 'hazard="a*t^gamma/gamma(3)"', 'hazard="5e-6*t^2"'),
        ("n=3", 'r=0.9, copies=n, needed="n - 1"', "r=0.9, copies=3, needed=2"),
        (
            "n=3, d1=1%",
            'mttf=500, copies=n, standby=cold, switch="1-d1"',
            "mttf=500, copies=3, standby=cold, switch=0.99",
        ),
        ("lam=lognormal(mean=1e-3, error_factor=3)", "rate=lam", "rate=1e-3"),
        ("lam=gamma(shape=4, rate=1y)", "rate=lam", 'rate="4/y"'),
        ("x=histogram(edges=0 0.2 0.6, weights=3 1)", "q=x", "q=0.175"),
    ],
)
def test_a_parameter_stands_for_its_value(parameters, data, plain, tmp_path):
    system, wanted = one(parameters, data), dot(f"IN -> part -> OUT; part [{plain}]").unreliability(100)
    assert system.unreliability(100) == pytest.approx(wanted, rel=1e-13, abs=0)
    for name in ("copy.dot", "copy.json", "copy.graphml", "copy.gml"):
        system.save(tmp_path / name)
        copy = rbd.load(tmp_path / name)
        assert rbd.check(copy).parameters == rbd.check(system).parameters
        assert copy.unreliability(100) == system.unreliability(100)
    assert rbd.series(system, {"sure": 1}).unreliability(100) == system.unreliability(100)


def test_overrides_reach_all_that_is_made_from_them(quick_command, tmp_path):
    (tmp_path / "m.dot").write_text(f"digraph {{ {RATES} }}")

    def solved(*options):
        return json.loads(quick_command("solve", "m.dot", "--json", *options))["reliability"]

    assert solved() == pytest.approx(exp(-0.3))
    assert solved("--param", "lam=2e-4") == pytest.approx(exp(-0.6))
    assert solved("--set", "b.rate=4*lam", "--param", "lam=2e-4") == pytest.approx(exp(-1))
    assert solved("--set", "a.life=weibull(shape=2, scale=1000)", "--set", "a.scale=2000") == pytest.approx(exp(-0.45))
    assert dot(RATES).with_data(parameters={"factor": 4}).reliability() == pytest.approx(exp(-0.5))


def test_the_graph_and_votes_use_them_too():
    system = dot('parameters="k=2, T=1y"; time=T; node [mttf="1y"]; IN -> {a b c} -> v -> OUT; v [k=k]')
    assert system.reliability() == pytest.approx(3 * exp(-2) - 2 * exp(-3))
    assert rbd.scan(system, "k", [3]).rows[0]["reliability"] == pytest.approx(exp(-3))


@pytest.mark.parametrize("settings", ["", "format=2; "])
@pytest.mark.parametrize(
    ("parameters", "data", "message"),
    [
        ("lam=1e-4", "rate=lamb", "(?s)line 3.*no parameter 'lamb'.*Did you mean 'lam'"),
        ("lam=2*mu, mu=lam", "rate=lam", "line 2.*circle: 'lam' -> 'mu' -> 'lam'"),
        ("lam=2*facter, factor=1", "rate=lam", "(?s)line 2.*Did you mean 'factor'"),
        ("lam=1, lam=2", "rate=lam", "line 2.*twice"),
        ("pi=1, lam=1", "rate=lam", "already has a meaning"),
        ("y=2", 'rate="0.2/y"', "the unit or the parameter"),
        ("gap=0", "rate=1, test_interval=gap", "test_interval must be above 0"),
        ("lam=0.1/y", "q=lam", "has no unit"),
        ("life=5y", "rate=life", "units"),
        ("life=1y + 100", "mttf=life", "bare number"),
        ("lam=lognormal(mean=1)", "rate=lam", "error_factor"),
        ("lam=lognormal(mean=1, error_factor=0.5)", "rate=lam", "1 or more"),
        ("x=beta(a=1, b=1), lam=normal(mean=x, sd=1)", "rate=lam", "not modelled"),
        ("lam=__import__('os')", "rate=lam", "line 2"),
    ],
)
def test_refusals(parameters, data, message, settings):
    with pytest.raises(rbd.InputError, match=message):
        one(parameters, data, settings)


def test_an_older_file_may_mean_something_else_by_the_words(tmp_path):
    with pytest.warns(rbd.RBDWarning) as caught:
        system = dot(
            'parameters="as per the data sheet"; node [r=0.9]; IN -> a -> b -> c -> OUT\n'
            'a [diagram="DWG-7", shared=sometimes]; b [parameters="5 bar"]; c [diagram="c.dot", r=0.5]'
        )
    assert all(
        any(f"'{key}' is ignored" in str(w.message) for w in caught) for key in ("parameters", "diagram", "shared")
    )
    system.save(tmp_path / "copy.dot")
    assert system.reliability() == rbd.load(tmp_path / "copy.dot").reliability() == pytest.approx(0.405)


@pytest.mark.parametrize(
    ("body", "reliability"),
    [
        ("a [r=0.9]; IN -> a; a -> OUT [crews=2]", 0.9),
        ("a [r=0.9]; IN [crews=2]; IN -> a -> OUT", 0.9),
        ("a, b [r=0.9]; IN -> {a b} -> vote -> OUT; vote [k=2, crews=2]", 0.81),
        ("edge [r=0.9]; IN -> depot -> OUT; depot [crews=2]", 0.81),
        ('a [r=0.9, block_time_unit="2 shifts"]; IN -> a -> OUT', 0.9),
        ("block_time_unit=days; a [r=0.9]; IN -> a -> OUT", 0.9),
    ],
)
def test_newer_words_leave_the_answers_of_release_1(body, reliability, tmp_path):
    with pytest.warns(rbd.RBDWarning, match="ignored"):
        system = dot(body)
    system.save(tmp_path / "copy.graphml")
    assert system.reliability() == rbd.load(tmp_path / "copy.graphml").reliability() == pytest.approx(reliability)


def test_setting_one_attribute():
    system = dot('IN -> a -> "a.mttf" -> OUT; a [mttf=100, mttr=1]; "a.mttf" [r=0.5]')
    assert rbd.check(system.with_data({"a.mttf": 0.25})).blocks == {"a": "MTTF = 100, MTTR = 1", "a.mttf": "r = 0.25"}
    assert rbd.check(system.with_data({"a.mtbf": 7, "a.mttr": 2})).blocks["a"] == "MTTF = 7, MTTR = 2"
    for data, message in (({"a.mttx": 1}, "Did you mean"), ({"a.dc": "48 V"}, "dc"), ({"b.mttf": 1}, "named 'b'")):
        with pytest.raises(rbd.InputError, match=message):
            system.with_data(data)
    with pytest.raises(rbd.InputError, match="Did you mean 'lam'"):
        rbd.loads(f"digraph {{ {RATES} }}", parameters={"lamb": 1})
