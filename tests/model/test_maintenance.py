"""Reading planned work, spares and costs, and what older files and tables may hold under the same names."""

import warnings
from fractions import Fraction

import pytest

import rbd
from rbd.model.costs import costs_of
from rbd.system import model_of

WEARS = 'life="weibull(shape=2, scale=1000)"'


def one_block(data, settings="format=3"):
    return rbd.loads(f"digraph {{ {settings}; IN -> a -> OUT; a [{data}] }}")


def quietly(make, *arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return make(*arguments, **options)


def test_staggered_copies_are_spread_evenly():
    block = model_of(one_block(f'{WEARS}, vote="2oo3", pm_interval="3d", stagger=true')).blocks["a"]
    assert [block.maintenance.dates(copy) for copy in range(3)] == [(24, 72), (48, 72), (72, 72)]


def test_inf_means_never_in_any_unit_and_beside_parameters():
    system = one_block(f'{WEARS}, replace_at="inf", pm_duration=1, block_time_unit=days', 'format=3; parameters="x=1"')
    assert model_of(system).blocks["a"].maintenance is None


@pytest.mark.parametrize(
    ("data", "settings", "named"),
    [
        ("rate=1e-3, test_interval=100, pm_interval=50", "", "proof tests"),
        ("rate=1e-3, copies=2, standby=cold, replace_at=50", "", "standby"),
        ('rate=1e-3, vote="1oo2", load_exponent=1, replace_at=50', "", "shared load"),
        (f'{WEARS}, vote="1oo2", ccf=g, beta=0.1, replace_at=50', "", "common cause"),
        ('rate=1e-3, mttr=1, vote="1oo2", crews=1, pm_interval=50', "", "crews"),
        ('rate=1e-3, mttr=1, vote="1oo2", pm_interval=50', "; crews=1", "crews"),
        ("r=0.9, replace_at=50", "", "fixed probability"),
        ("rate=1e-3, replace_at=50, pm_interval=50", "", "both"),
        ("rate=1e-3, pm_interval=50, pm_duration=50", "", "pm_duration"),
        ("rate=1e-3, mttr=1, stock=-1, lead_time=5", "", "stock"),
        ("rate=1e-3, cost=TBD", "", "cost"),
    ],
)
def test_format_3_refuses_what_an_older_file_sets_aside(data, settings, named):
    with pytest.raises(rbd.InputError, match=named):
        one_block(data, f"format=3{settings}")
    with pytest.warns(rbd.RBDWarning, match=f"is ignored, since .*{named}"):
        assert 0 < one_block(data, f"format=2{settings}").reliability(10) < 1


def test_a_block_with_an_unlike_spare_takes_no_planned_work():
    text = "digraph { format=3; IN -> {a b} -> OUT; a [rate=1, replace_at=1]; b [rate=1, standby=cold, backs_up=a] }"
    with pytest.raises(rbd.InputError, match="replace_at together with a spare"):
        rbd.loads(text)


def test_graphviz_weights_are_quiet_and_make_no_block():
    text = "digraph { edge [weight=2]; IN -> a -> j -> OUT [weight=heavy]; a [r=0.9]; j [shape=point, weight=1] }"
    system = quietly(rbd.loads, text)
    assert list(model_of(system).blocks) == ["a"]
    assert not model_of(system).has_costs


def test_a_table_of_links_keeps_its_words(tmp_path):
    path = tmp_path / "links.csv"
    path.write_text("from,to,r,cost,weight,stock,Lead time\nIN,a,0.9,5,-1,3,soon\na,OUT,,2,2,1,2\n")
    system = quietly(rbd.load, path)
    assert system.reliability() == 0.9
    assert len(model_of(system).blocks) == 1


def test_an_unreadable_amount_is_never_left_out_of_a_total():
    with pytest.warns(rbd.RBDWarning, match="ignored"):
        model = model_of(rbd.loads('digraph { IN -> a -> b -> OUT; a [r=0.9, cost=1]; b [r=0.9, cost="TBD"] }'))
    assert not model.has_costs
    with pytest.raises(rbd.InputError, match="TBD"):
        costs_of(model)
    with pytest.warns(rbd.RBDWarning, match="ignored"):
        costs = costs_of(model_of(one_block('r=0.9, vote="1oo3", cost=0.1, power="3 kW"', "format=2")))
    assert costs.used() == {"cost": Fraction(3, 10)}
    with pytest.raises(rbd.InputError, match="3 kW"):
        costs.require("power")


def test_changes_keep_the_rest():
    system = one_block(f'{WEARS}, vote="1oo2", pm_interval=100, stagger=true, cost=5')
    model = model_of(system.with_data({"a": {"mttf": 10}}))
    assert model.blocks["a"].maintenance.interval == 100
    assert costs_of(model).used() == {"cost": 10}
    model = model_of(rbd.series(system.with_data({"a.replace_at": 7, "a.cost": 2}), {"b": 0.9}))
    assert model.blocks["a"].maintenance.age == 7
    assert costs_of(model).used() == {"cost": 4}


def test_the_columns_of_a_table_count_if_they_fit(tmp_path):
    path = tmp_path / "parts.csv"
    path.write_text('Block,MTTF (h),Cost (EUR),Weight (kg),Stock,Power,PM interval (d)\na,1000,"1,200.5",3,4,3 kW,2\n')
    model = model_of(quietly(one_block("r=0.9").with_data, table=path))
    assert costs_of(model).used() == {"cost": Fraction("1200.5"), "weight": 3}
    assert model.blocks["a"].maintenance.interval == 48
    assert model.blocks["a"].spares is None


def test_open_psa_refuses_planned_work(tmp_path):
    with pytest.raises(rbd.InputError, match="planned work"):
        one_block(f"{WEARS}, replace_at=50").save(tmp_path / "tree.xml")


@pytest.mark.parametrize("amount", ['mass="3 kg"', 'cost="$5"'])
def test_an_amount_with_a_unit_is_told_to_drop_it(amount):
    with pytest.raises(rbd.InputError, match="as a plain number, in the same unit"):
        rbd.loads(f"digraph {{ format=3; IN -> a -> OUT; a [r=0.9, {amount}] }}")
