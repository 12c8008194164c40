"""Which column is read as what."""

import datetime
import random

import openpyxl
import pytest
from pytest import approx

import rbd

TIMES = [290, 515, 640, 770, 930, 1150, 1210, 1480, 1750, 2100]
STATUS = "FFSFFSFFSS"
# The maximum of the censored likelihood; a Nelder-Mead search over scipy's weibull_min agrees to 7 digits.
WEIBULL = {"shape": 1.648451516352881, "scale": 1593.3096788446853}
END = datetime.date(2025, 12, 31)
LOADS = [225, 250, 200] * 3 + [225]


def spelt(failed, suspended):
    return [failed if status == "F" else suspended for status in STATUS]


def table(columns):
    return "\n".join(",".join(map(str, row)) for row in [columns, *zip(*columns.values())])


def dates(form):
    ends = [END - datetime.timedelta(9 * i * (status == "F")) for i, status in enumerate(STATUS)]
    installed = [(end - datetime.timedelta(time)).strftime(form) for end, time in zip(ends, TIMES)]
    return {
        "installed": installed,
        "failed on": [end.strftime(form) * (status == "F") for end, status in zip(ends, STATUS)],
    }


def weibull(found):
    return dict(next(fit for fit in found.fits if fit.law == "weibull").parameters)


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        ({"Unit number": range(1, 11), "Hours": TIMES, "Status": STATUS}, {}),
        ({"hours": TIMES, "status": STATUS, "Load (N)": LOADS, "failure mode": spelt(2, 0)}, {}),
        ({"Quantity": [1] * 10, "State": STATUS, "End time": TIMES}, {}),
        ({"Operating hours": TIMES, "Status": STATUS, "Qty": [1] * 10, "Repair time": range(4, 14)}, {}),
        ({"State F or S": STATUS, "Time to F or S": TIMES}, {}),
        ({"kilocycles": TIMES, "event": spelt("Failed", "Censored")}, {}),
        ({"Time (1000 h)": [t / 1000 for t in TIMES], "Status": STATUS}, {}),
        ({"Thousands of cycles": [t / 1000 for t in TIMES], "Status": STATUS}, {}),
        ({"Life [10^2 km]": [t / 100 for t in TIMES], "Status": STATUS}, {}),
        ({"hours x100": [t / 100 for t in TIMES], "Status": STATUS}, {}),
        ({"time": TIMES, "censor": spelt(0, 1)}, {}),
        ({"time": TIMES, "censor": spelt(1, 0)}, {"failed": 1}),
        ({"time": TIMES, "Censor (1=failed)": spelt(1, 0)}, {}),
        ({"time": TIMES, "status": spelt(2, 1)}, {"failed": "2"}),
        ({"Distance": TIMES, "Failure mode": spelt("Mode 1", "Censored")}, {}),
        ({"time": TIMES, "mode": spelt("wear", "leak")}, {"failed": ["Wear"]}),
        ({"year": range(2010, 2020), "mileage": TIMES, "status": STATUS}, {"column": {"time": "mileage"}}),
        ({"A": TIMES, "B": spelt("kaputt", "")}, {"column": ["time=A", "status=B"], "failed": "kaputt"}),
        ({"time": TIMES, "n.risk": range(10, 0, -1), "n.event": spelt(1, 0), "n.censor": spelt(0, 1)}, {}),
        ({"time": TIMES, "failed": spelt(1, 0), "suspended": spelt(0, 1)}, {}),
        ({"left": TIMES, "right": [t if s == "F" else "inf" for t, s in zip(TIMES, STATUS)]}, {}),
        ({"Number in State": [1] * 10, "Last Inspected": TIMES, "State F or S": STATUS, "State End Time": TIMES}, {}),
        ({"failures": [290, 515, 770, 930, 1210, 1480], "right censored": [640, 1150, 1750, 2100, "", ""]}, {}),
        ({"Failure times": [290, 515, 770, 930, 1210, 1480], "Suspension times": [640, 1150, 1750, 2100, "", ""]}, {}),
        *(
            (dates(form), {"until": END})
            for form in ("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%d-%b-%y", '"%B %d, %Y"')
        ),
    ],
)
def test_one_sample_in_many_layouts(columns, options, data):
    found = data(table(columns), **options)
    assert (found.count, found.failures, weibull(found)) == (10, 6, approx(WEIBULL, rel=1e-6, abs=0))
    assert sorted([*found.columns.values(), *found.unused_columns]) == sorted(columns)


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"year": range(2010, 2020), "mileage": TIMES}, "--column time=year, or with --column time=mileage"),
        ({"Age": TIMES, "Miles driven": TIMES}, "--column 'time=Miles driven'"),
        ({"year": range(2010, 2020), "status": STATUS}, "calendar years"),
        ({"N": range(1, 11), "hours": TIMES}, "--column count=N, or with --column count="),
        ({"hours": TIMES, "status": STATUS, "Number of bearings": LOADS}, "may be the count"),
        ({"hours": TIMES, "failure mode": spelt("wear", "")}, "looks like a status"),
        ({"hours": TIMES, "notes": spelt("", "still running")}, "looks like a status"),
        ({"hours": TIMES, "status": spelt(2, 1)}, "--failed"),
        ({"hours": TIMES, "failures": spelt(1, 0)}, "may be a status"),
        ({"start": [0] * 10, "stop": TIMES, "event": spelt(1, 0)}, "--column entry=start --column time=stop"),
        ({"hours": TIMES, **dates("%Y-%m-%d")}, "or between the dates"),
        (dates("%Y-%m-%d"), "line 4.*\n.*--until"),
        ({"installed": ["01/02/2020"], "removed": ["03/04/2021"]}, "line 2.*ambiguous"),
        ({"installed": ["13/02/2020"], "removed": ["03/14/2021"]}, "mix day first"),
        ({"installed": ["2020-02-30"], "removed": ["2021-03-04"]}, "line 2.*not a date"),
        ({"entry": [300], "age": [200]}, "line 2.*after its last time"),
        ({"hours": ["about 310", 480, 750]}, "line 2: 'about 310' is not a number"),
        ({"Stunden": ["ca. 310", 480, 750]}, "line 2: 'ca. 310' is not a number"),
        ({"hours": ["three hundred", 480, 750], "status": ["failed"] * 3}, "line 2"),
        ({"about 310": [480, 750]}, "line 1"),
        ({"time": [0, 10], "survivors": [10, 12]}, "line 3.*does not agree"),
    ],
)
def test_what_is_in_doubt_is_refused(columns, words, data):
    with pytest.raises(rbd.InputError, match=words):
        data(table(columns))


def test_the_reading_is_shown(data):
    with pytest.warns(rbd.RBDWarning) as caught:
        found = data(table({"id": range(10), "time": TIMES, "censor": spelt(0, 1), "Load": LOADS}))
    assert ["'Load' is not used" in str(caught[0].message), "--failed 1" in str(caught[1].message)] == [True, True]
    for words in ("time from 'time', status from 'censor'", "'id', 'Load'", "'0' is failed (6), '1' is suspended (4)"):
        assert words in str(found)


@pytest.mark.parametrize(
    ("text", "units", "failures"),
    [
        ("time,failures,censored\n300,2,0\n500,3,1\n650,0,1\n800,4,0\n950,5,1\n1200,1,1", 19, 15),
        ("time,survivors,suspended\n0,100,0\n100,85,10\n200,62,15\n300,40,15", 100, 20),
        ("hours,failures,remaining\n100,2,90\n200,3,70\n300,4,40", 92, 9),
        ("time,n.risk,n.event\n5,12,2\n8,9,1\n13,6,1", 12, 4),
        ("start,end,status,count\n0,100,F,2\n100,200,F,5\n200,300,S,50", 57, 7),
        ("hours\n<100\n150\n100-300\n>400\n500+", 5, 3),
    ],
)
def test_every_unit_is_counted_once(text, units, failures, data):
    found = data(text)
    assert (found.count, found.failures) == (units, failures)
    assert sum(row.failures + row.suspensions for row in found.table) == approx(units)


UNRELATED = {
    "Unit number|Order number|ID|Serial no|#|No.|Batch|Number|Work order|Position": lambda rng, i: 7 * i + 100,
    "Load (N)|Temperature|Cost|Repair time|Speed (rpm)|Frequency (Hz)|Model year|Pressure|Downtime (h)": lambda rng, i: (
        rng.randint(2, 900)
    ),
    "Notes|Comment|Site|Operator|Vendor|From|State of origin|Failure mode": lambda rng, i: rng.choice(
        ["north", "see log", "oil", ""]
    ),
    "Date|Installed|Reported on|Start date|Entry date|Inspection date": lambda rng, i: (
        f"2024-0{rng.randint(1, 9)}-1{i % 9}"
    ),
    "Warranty|Spare|Approved": lambda rng, i: rng.choice(["yes", "no"]),
}
SAMPLES = [
    {"Hours": TIMES, "Status": STATUS},
    {"Time to failure": TIMES},
    {"Cycles": TIMES, "Censored": spelt("no", "yes"), "Qty": [1, 2, 3, 1, 1, 5, 2, 1, 1, 4]},
    {"start": [0, 1, 2, 3, 0, 1, 2], "end": [1, 2, 3, "", 1, 2, ""], "failures": [2, 3, 4, 70, 1, 4, 80]},
    {"time": [0, 10, 20, 30], "survivors": [100, 50, 25, 10]},
    {"hours": [10, 20, 30, 40], "failures": [5, 3, 4, 2]},
    {"entry age": [t // 2 for t in TIMES], "age": TIMES, "status": STATUS},
    {"failures": [290, 515, 770], "suspensions": [640, 1150, ""]},
]


@pytest.mark.parametrize("columns", SAMPLES, ids="+".join)
def test_unrelated_columns_and_order_never_change_the_fit(columns, data, monkeypatch):
    wanted, rows = data(table(columns)), len(next(iter(columns.values())))
    # A fit follows from its sample alone, so the many variants need only give the same sample.
    monkeypatch.setattr("rbd.lifedata.data.fit_laws", lambda *_: [])
    rng, read = random.Random(1), 0
    for _ in range(150):
        extra = {}
        for headings, cell in rng.choices(list(UNRELATED.items()), k=rng.randint(0, 4)):
            extra[rng.choice(headings.split("|"))] = [cell(rng, i) for i in range(rows)]
        order, mixed = rng.sample(range(rows), rows), list((columns | extra).items())
        text = table({name: [cells[i] for i in order] for name, cells in rng.sample(mixed, len(mixed))})
        try:
            found = data(text)
        except rbd.InputError as error:
            assert "--column" in error.hint, text
            assert any(f"'{name}'" in error.message for name in extra), text
            continue
        read += 1
        for part in ("start", "end", "entry", "units"):
            assert getattr(found._evidence.sample, part).tolist() == getattr(wanted._evidence.sample, part).tolist(), (
                text
            )
    assert read > 50


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_workbooks(tmp_path):
    rows = [
        ["Bearings, lot 7"],
        [],
        ["Time (1000 h)", "Failed"],
        *([t / 1000, s == "F"] for t, s in zip(TIMES, STATUS)),
    ]
    days = [
        ["installed", "removed"],
        *([END - datetime.timedelta(t), END if s == "F" else None] for t, s in zip(TIMES, STATUS)),
    ]
    assert weibull(rbd.data(workbook(tmp_path / "a.xlsx", About=[["See overleaf"]], Data=rows))) == approx(
        WEIBULL, rel=1e-6, abs=0
    )
    both = workbook(tmp_path / "b.xlsx", Hours=rows, Dates=days)
    assert weibull(rbd.data(both, sheet="dates", until="31 Dec 2025")) == approx(WEIBULL, rel=1e-6, abs=0)
    (tmp_path / "cut.xlsx").write_bytes(both.read_bytes()[:900])
    for path, options, words in (
        (both, {}, "several sheets.*\n.*--sheet"),
        (both, {"sheet": "Other"}, "no sheet 'Other'"),
        (workbook(tmp_path / "c.xlsx", Data=[["hours"], [5], ["=A2*2"]]), {}, "line 3.*never been calculated"),
        (tmp_path / "cut.xlsx", {}, "not a sound XLSX"),
    ):
        with pytest.raises(rbd.InputError, match=words):
            rbd.data(path, **options)
