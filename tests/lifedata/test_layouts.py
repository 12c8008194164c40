"""Histories of repaired units, hours by group, units inspected once, and outage logs."""

import json
import math
import random
import re
import warnings

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

import rbd
from rbd.base import limits
from tests.conftest import DIAGRAMS

pytestmark = pytest.mark.filterwarnings("ignore::rbd.RBDWarning")

SAMPLES = {
    "compressor_repairs.csv": "histories",
    "drive_fleet.csv": "exposure",
    "hose_inspections.csv": "inspections",
    "link_outages.csv": "outages",
}


@pytest.fixture
def read(data, monkeypatch):
    """Read a table whose rows are parted by bars. The slow fits follow from the sample alone, so they are left out."""
    monkeypatch.setattr("rbd.lifedata.data.fit_laws", lambda *_: [])
    return lambda text, **options: data(text.replace("|", "\n"), **options)


def histories(found):
    return sorted((history.start, history.end, history.failures) for history in found._evidence.histories)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("id,time,status|A,100,1|A,250,1|A,300,1|A,400,0|B,150,1|B,320,1|B,380,0", {}),
        ("id,time,status|B,380,0|A,300,1|A,100,1|B,320,1|A,400,0|B,150,1|A,250,1", {}),
        ("ID,Days,No.|1,100,1|1,250,1|1,300,1|1,400,0|2,150,1|2,320,1|2,380,0", {}),
        ("engine,days,value|1,100,1|1,250,1|1,300,1|1,400,-1|2,150,1|2,320,1|2,380,-1", {}),
        ("pump,age,event|A,100,fix|A,250,fix|A,300,fix|A,400,end|B,150,fix|B,320,fix|B,380,end", {}),
        ("serial,hours|A,100|A,250|A,300|A,400+|B,150|B,320|B,380+", {}),
        ("unit,time between failures,status|A,100,F|A,150,F|A,50,F|A,100,S|B,150,F|B,170,F|B,60,S", {}),
        ("unit,time,status|A,100,F|A,150,F|A,50,F|A,100,S|B,150,F|B,170,F|B,60,S", {}),
        ("id,start,stop,event|A,0,100,1|A,100,250,1|A,250,300,1|A,300,400,0|B,0,150,1|B,150,320,1|B,320,380,0", {}),
        (
            "a,b,c|A,100,x|A,250,x|A,300,x|A,400,y|B,150,x|B,320,x|B,380,y",
            {"column": ["id=a", "age=b", "status=c"], "failed": "x"},
        ),
        (
            "asset,installed,date,status|A,2023-01-01,2023-04-11,F|A,,2023-09-08,F|A,,2023-10-28,F|A,,2024-02-05,S"
            "|B,2023-01-01,2023-05-31,F|B,,2023-11-17,F|B,,2024-01-16,S",
            {},
        ),
    ],
)
def test_one_history_in_many_layouts(text, options, read):
    found = read(text, **options)
    assert (found.layout, found.count, found.failures) == ("histories", 2, 5)
    assert histories(found) == [(0, 380, [(150, 1), (320, 1)]), (0, 400, [(100, 1), (250, 1), (300, 1)])]


def test_the_case_study_of_the_nist_handbook(data):
    """Section 8.4.5.2 gives 0.483506 for the shape times (r - 1) / r, with r = 10 failures in 1,500 hours."""
    ages = [5, 40, 43, 175, 389, 712, 747, 795, 1299, 1478]
    with pytest.warns(rbd.RBDWarning, match="rate is falling"):
        found = data("hours\n" + "\n".join(map(str, ages)), column="age=hours", until=1500)
    statistic = 2 * 9 / 0.483506
    assert found.trend.shape * 0.9 == approx(0.483506, rel=1e-6, abs=0)
    assert found.trend.p_value == approx(2 * stats.chi2.sf(statistic, 20), rel=1e-4, abs=0)
    assert next(fit.mttf for fit in found.fits if fit.law == "exponential") == approx(150, rel=1e-6, abs=0)


def test_the_power_law_has_the_highest_likelihood(read):
    units = {"A": (0, 90, [20, 55, 70, 88]), "B": (30, 140, [95, 120, 133]), "C": (10, 60, [])}
    rows = [
        f"{name},{start},{age},{int(age < end)}" for name, (start, end, ages) in units.items() for age in (*ages, end)
    ]
    trend = read("|".join(["id,entry,age,status", *rows])).trend

    def loss(shape, scale):
        total = 0
        for start, end, ages in units.values():
            total += (end / scale) ** shape - (start / scale) ** shape
            total -= sum(math.log(shape / scale * (age / scale) ** (shape - 1)) for age in ages)
        return total

    best = optimize.minimize(lambda x: loss(*np.exp(x)), [0, 4], method="Nelder-Mead", tol=1e-10)
    assert [trend.shape, trend.scale] == approx(np.exp(best.x), rel=1e-5, abs=0)
    for shape in trend.shape_interval:
        least = optimize.minimize_scalar(lambda x, shape=shape: loss(shape, math.exp(x)), bounds=(-20, 6)).fun
        assert 2 * (least - best.fun) == approx(stats.chi2.ppf(0.95, 1), rel=1e-4, abs=0)


def test_a_failure_that_ends_the_record_is_not_tested(read):
    trend = read("id,age|A,10|A,30|A,40").trend
    assert (trend.degrees_of_freedom, trend.statistic) == (4, approx(2 * math.log(4 * 4 / 3)))


def test_rates_by_group_have_poissons_intervals(read):
    found = read("model,hours,failures|X,1000,4|Y,3000,0|Total,4000,4", confidence=0.9)
    assert [group.name for group in found.groups] == ["X", "Y"]
    assert (found.fits[0].mttf, found.same_rate_p_value) == (1000, approx(2 * 0.25**4))
    for group in (*found.groups, found.pooled):
        least, most = (rate * group.exposure for rate in group.rate_interval)
        assert stats.poisson.cdf(group.failures, most) == approx(0.05)
        assert stats.poisson.sf(group.failures - 1, least) == approx(0.05 if group.failures else 1)


def test_no_failures_give_a_bound(read):
    found = read("model,hours,failures|X,1000,0|Y,3000,0")
    assert (found.fits, found.diagram) == ((), f'mttf="{4000 / -math.log(0.025):.6g} hours"')


def test_a_time_for_each_unit_is_multiplied(read):
    found = read("part,units,hours,failures|fan,10,100,2|pump,5,400,1", column="count=units")
    assert (found.count, found.pooled.exposure) == (15, 3000)


def test_groups_are_limited(read, monkeypatch):
    monkeypatch.setattr(limits, "RATE_GROUPS", 2)
    with pytest.raises(rbd.LimitError, match="more than 2 groups"):
        read("model,hours,failures|X,1000,4|Y,3000,0|Z,50,2")


def test_inspections_are_binomial():
    months, seen, failed = np.loadtxt(DIAGRAMS / "hose_inspections.csv", delimiter=",", skiprows=1).T

    def loss(logs):
        return -stats.binom.logpmf(failed, seen, -np.expm1(-((months / np.exp(logs[1])) ** np.exp(logs[0])))).sum()

    best = optimize.minimize(loss, [1, 4], method="Nelder-Mead", tol=1e-8)
    found = rbd.data(DIAGRAMS / "hose_inspections.csv")
    weibull = next(fit for fit in found.fits if fit.law == "weibull")
    assert (found.count, [*weibull.parameters.values()]) == (160, approx(np.exp(best.x), rel=1e-5, abs=0))


@pytest.mark.parametrize(
    "text",
    [
        "Start,End|2024-01-01 06:00,2024-01-01 12:00|2024-01-11 12:00,2024-01-12 00:00|2024-02-01,2024-02-01 18:00",
        "Start,Duration (h)|2024-02-01 00:00,18|2024-01-01 06:00,6|2024-01-11 12:00,12",
        "Start,Duration|2024-01-01 06:00,360 min|2024-01-11 12:00,11h 60m|2024-02-01 00:00,18:00",
        "Date,Start time,End time|2024-01-01,06:00,12:00|2024-01-11,12:00,0:00|2024-02-01,12:00 AM,6:00 PM",
        "Date began,Time began,Date restored,Time restored|2024-01-01,06:00,2024-01-01,12:00"
        "|2024-01-11,12:00,2024-01-12,00:00|2024-02-01,00:00,2024-02-01,18:00",
        "Down,Downtime (h)|2024-01-01 06:00,6|2024-01-11 12:00,8|2024-01-11 18:00,6|2024-01-11 13:00,1|2024-02-01,18",
        "Failed at (days),Repaired at (days)|0.25,0.5|10.5,11|31,31.75",
    ],
)
def test_one_log_in_many_layouts(text, read):
    found = read(text)
    assert (found.layout, found.failures, found.mean, found.mttr) == ("outages", 2, approx(15), approx(0.5))


def test_planned_stops_are_no_failures_and_no_time_up(read):
    text = "Down,Downtime (d),Type|2024-01-01,1,forced|2024-01-10,5,planned|2024-01-20,3,forced"
    with pytest.raises(rbd.InputError, match="--column status=Type --failed"):
        read(text)
    assert read(text, failed="forced", until="2024-01-30").diagram == 'mttf="20 days" mttr="2 days"'


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("id,time|A,100|A,50|A,200|B,30|B,9", "--column age=time .*--column time_between=time .*--column id= "),
        ("zork,hours|A,100|A,200|A,400|B,150|B,300|B,400", "--column id=zork"),
        ("Cumulative hours|5|40|43", "--column 'age=Cumulative hours'"),
        ("hours,failures|250,6|100,2|400,7", "--column exposure=hours"),
        ("part,units,hours,failures|fan,10,100,2|pump,5,400,1", "--column count=units for each"),
        ("model,hours,failures|X,0,2|Y,10,1", "line 2.*ran for no time"),
        ("model,hours,failures|X,50,2|Y,10,1|Total,90,3", "line 4.*not the sum"),
        ("hours,n,failed|4,39,0|10,53,4|14,33,2", "--column inspected=n"),
        ("hours,cracked,not cracked|4,0,39|10,4,49", "--column inspection=hours"),
        ("hours,inspected,failed|4,30,2|10,28,4|14,24,2", "--column at_risk=inspected"),
        ("hours,inspected,failed|4,3,5|10,28,4", "line 2.*more units failed"),
        ("age at inspection,failed|4,no|10,yes", "--column 'inspection=age at inspection'"),
        ("Start,End|2024-01-01,2024-01-11|2024-01-21,2024-01-31", "may be outages, or lives"),
        ("Down,Up|2024-01-02,2024-01-01|2024-02-01,2024-02-02", "line 2.*ends before it starts"),
        ("Down,Up|2024-01-02,|2024-02-01,2024-02-02", "line 2.*has no end"),
        ("Down,Up|2024-01-02,2024-01-03", "no time between failures"),
        ("Down,Downtime|2024-01-02,5|2024-02-01,7", "line 2.*has no unit"),
        ("Down,Up,Downtime (h)|2024-01-02,2024-01-03,2|2024-02-01,2024-02-02,24", "line 2.*does not agree"),
        ("Down,Downtime (h),zork|2024-01-02,5,P|2024-02-01,7,Q|2024-03-01,7,P", "--column id=zork"),
        ("hours,zork|10,1|20,2|30,1|45,2", "--column status=zork .*--column count=zork"),
        ("hours,zork|10,kaputt|20,geht|30,kaputt", "--column status=zork"),
        ("hours,status code|10,1|20,0|30,1", "looks like a status"),
        ("hours,status,zork|10,F,1|20,F,12|30,S,1|45,F,2|50,S,30", "--column count=zork"),
        ("hours,reason|10,wear|20,preventive|30,leak", "may be no failures"),
    ],
)
def test_doubts_and_faults_are_refused(text, words, read):
    with pytest.raises(rbd.InputError, match=words):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "hours,voltage,supplier|10,26,A|20,26,B|30,30,A|45,30,B",
        "hours,zork|10,150|20,170|30,170|45,150",
        "hours,batch|10,1|20,1|30,2|45,2",
        "hours,mode|10,wear|20,leak|30,wear|45,wear",
        "Start,End|2020-01-10,2022-01-10|2020-02-10,2023-02-10|2020-03-10,2021-03-10|2020-03-10,2021-04-10",
    ],
)
def test_covariates_leave_lives_as_they_are(text, read):
    found = read(text)
    assert (found.layout, found.count, found.failures) == ("lives", 4, 4)


@pytest.mark.parametrize(("name", "layout"), SAMPLES.items())
def test_the_line_for_a_diagram_loads(name, layout, tmp_path):
    found = rbd.data(DIAGRAMS / name)
    assert found.diagram in str(found)
    assert json.loads(json.dumps(found.to_dict()))["layout"] == layout
    graph = f'time_unit={found.time_unit}; parameters="lam={found.rate_parameter}"'
    (tmp_path / "model.dot").write_text(f"digraph {{ {graph}; a [{found.diagram}]; in -> a -> out }}")
    law = "exponential" if layout != "inspections" else found.fits[0].law
    wanted = next(fit.mttf for fit in found.fits if fit.law == law)
    assert rbd.life(rbd.load(tmp_path / "model.dot")).mttf == approx(wanted, rel=1e-5, abs=0)


def test_plots():
    repairs = rbd.data(DIAGRAMS / "compressor_repairs.csv")
    steps = rbd.plot(repairs, kind="trend").axes[0].lines[-1].get_ydata()
    # Three failures came while four units were in service, two while three were, and three while two were.
    assert steps[-1] == approx(3 / 4 + 2 / 3 + 3 / 2)
    fleet = rbd.data(DIAGRAMS / "drive_fleet.csv")
    assert [label.get_text() for label in rbd.plot(fleet).axes[0].get_yticklabels()] == ["A200", "A400", "B100"]
    with pytest.raises(rbd.InputError, match="rates"):
        rbd.plot(fleet, kind="probability")


TABLES = [
    *((DIAGRAMS / name).read_text().strip().replace("\n", "|") for name in SAMPLES),
    "hours,status,qty|110,F,1|240,S,4|305,F,2|420,S,1|515,F,1",
    "hours,censored|110,0|240,1|305,0|420,1|515,0",
    "entry,age,status|10,110,F|50,240,S|0,305,F|100,420,F",
    "start,end,failures,suspensions|0,10,5,1|10,20,7,0|20,30,2,9",
    "time,survivors|0,100|10,50|20,25|30,10",
    "time,failures,at risk|5,2,12|8,1,9|13,1,6",
    "installed,removed,status|2020-01-10,2022-01-10,F|2020-02-10,2023-02-10,S|2020-03-10,2021-03-10,F",
    "unit,time between failures|A,100|A,150|A,50|B,150|B,170",
    "asset,failure date|A,2024-01-01|A,2024-03-01|A,2024-04-15|B,2024-02-01|B,2024-08-01",
    "machine,down,downtime (h)|A,2024-01-10,2|B,2024-01-20,3|A,2024-03-10,1|B,2024-05-10,4",
]


def answer(found):
    sample = found._evidence.sample
    lives = sample and [getattr(sample, part).tolist() for part in ("start", "end", "entry", "units")]
    return found.count, found.failures, found.mttr, found.pooled, lives


@pytest.mark.parametrize("text", TABLES, ids=lambda text: text.partition("|")[0])
def test_unknown_headings_never_change_the_answer_in_silence(text, read):
    header, _, body = text.partition("|")
    headings = header.split(",")
    wanted = answer(read(text))
    rng = random.Random(header)
    for _ in range(20):
        renamed = rng.sample(range(len(headings)), rng.randint(1, len(headings)))
        words = {column: "".join(rng.choices("bgjkqvwz", k=6)) for column in renamed}
        changed = ",".join(words.get(column, heading) for column, heading in enumerate(headings))
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                found = read(f"{changed}|{body}")
            except rbd.InputError:
                continue
        is_named = any(word in str(warning.message) for word in words.values() for warning in caught)
        assert answer(found) == wanted or is_named, changed


def test_spoilt_tables_give_an_answer_or_a_refusal(read):
    spoilers = ["", "0", "-1", "1e99", "1e-300", "1e400", "nan", "x", "5+", "<3", "1-2", "9999-12-31", "25:61", "1 y"]
    rng = random.Random(2)
    answers = 0
    for _ in range(200):
        pieces = re.split("([,|])", rng.choice(TABLES))
        for _ in range(rng.randint(1, 3)):
            pieces[rng.randrange(0, len(pieces), 2)] = rng.choice([*spoilers, *pieces[::2]])
        try:
            found = read("".join(pieces))
        except rbd.RBDError:
            continue
        answers += 1
        assert "nan" not in (found.diagram or "")
        assert json.dumps(found.to_dict(), allow_nan=False)
        assert str(found)
    assert answers > 15


@pytest.mark.parametrize("headings", ["outage,restored", "Failed (h),Repaired (h)", "Off,On", "Stopped,Restarted"])
def test_outages_by_the_hours_on_a_meter(headings, read):
    found = read(f"{headings}|100,102|300,305|700,701|900,904")
    assert (found.layout, found.mttr) == ("outages", (2 + 5 + 1 + 4) / 4)


def test_lengths_of_time_up_and_down_are_no_readings_of_a_meter(read):
    with pytest.raises(rbd.InputError, match="could each be the time column"):
        read("Off,On|3,100|2,300|5,700|4,900")


@pytest.mark.parametrize("heading", ["machineID", "pumpID", "MACHINEID", "unitid", "SerialNO"])
def test_an_id_that_runs_into_its_noun_is_no_time(heading, read):
    found = read(f"datetime,{heading}|2020-01-05,1|2020-03-06,1|2020-04-20,2|2020-06-19,2")
    assert found.mean == (61 + 60) / 2  # the days between each machine's two failures


def test_a_numbering_under_an_unknown_heading_is_no_time_in_silence(read):
    with pytest.warns(rbd.RBDWarning, match="'Maschine' is read as the times"):
        read("Maschine,status|1,F|2,F|3,F")


def test_the_trend_says_which_failures_it_leaves_out(read):
    found = read("id,age,status|a,0,F|a,30,F|a,50,F|a,90,F|a,100,F|a,140,F|a,160,end")
    assert any("leaves out 1 failure" in note for note in found.notes)


def test_two_unknown_dates_may_be_outages(read):
    text = "Falha,Resolução|2025-01-01 01:00,2025-01-01 05:00|2025-02-01 01:00,2025-02-01 09:00"
    with pytest.raises(rbd.InputError, match="--column outage=Falha"):
        read(text)


def test_one_of_several_columns_may_hold_times_between_failures(read):
    with pytest.raises(rbd.InputError, match="time_between="):
        read("ID,Kms,Edad|A,5400,900|A,1800,300|A,6100,1000|B,4700,800|B,1200,200")


def test_the_modes_of_a_log_are_offered_as_its_status(read):
    with pytest.warns(rbd.RBDWarning, match="--column status=Failure_Mode"):
        read("Failed at,Restored at,Failure_Mode|100,102,1|300,305,0|700,701,2|900,904,0")


def test_a_failure_at_time_zero_is_named_as_the_reason_for_missing_fits(data):
    with pytest.warns(rbd.RBDWarning, match="1 failure at time 0"):
        data("hours\n0\n90\n95\n100\n105\n110\n")


def test_an_id_may_come_first_in_its_heading(read):
    with pytest.raises(rbd.InputError, match="--column id=ID_Equipamento"):
        read("ID_Equipamento,Failed at,Restored at|1,100,102|2,300,305|1,700,701|2,900,904")
