"""The columns of block data and of link tables: each is read rightly, or the user is told."""

import math
import random
import warnings

import pytest

import rbd
from rbd.base import limits
from tests.models import dot
from tests.renaming import check_renamings

BOARD = "IN -> a -> b -> OUT"


def close(value):
    return pytest.approx(value, rel=1e-9, abs=0)


@pytest.fixture
def board(tmp_path):
    def read(text, body=BOARD, **options):
        (tmp_path / "data.csv").write_text(text, encoding="utf-8")
        return dot(body).with_data(table=tmp_path / "data.csv", **options)

    return read


@pytest.fixture
def network(tmp_path):
    def read(text, **options):
        (tmp_path / "links.csv").write_text(text, encoding="utf-8")
        return rbd.load(tmp_path / "links.csv", source="s", sink="t", **options)

    return read


def total_fit(system):
    return -math.log(system.reliability("1e7 h")) * 100


@pytest.mark.parametrize(
    ("text", "fit"),
    [
        ("Part,Qty,FIT\na,40,2\nb,1,20", 100),
        ("No.,Part,Quantity,Failure rate (1e-9/h),Cost\n1,a,4 pcs,2,3\n2,b,n/a,20,7", 28),
        ("Part,Failure mode,FIT\na,open,6\na,drift,4\nb,short,20\nb,open,20", 50),
        ("Part,Mode,Qty,FIT\na,open,2,6\n,drift,,4\nb,short,1,20", 40),
        ("Part,Failure mode,Mode ratio (%),FIT\na,open,60,10\na,drift,40,10\nb,short,100,20", 30),
        ("Part,Failure mode,Ratio,FIT\na,open,0.6,6\na,drift,0.4,4\nb,short,1,20", 30),
        ("Part,Failure mode,Distribution,FIT\na,open,60%,10\n,drift,40%,\nb,short,100%,20", 30),
        ("Part,Failure mode,MTBF (h)\na,x,1e8\na,y,2e8\nb,x,1e8", 25),
        ("Part,Failure mode,Failure rate (FPMH)\na,x,0.01\na,y,5 FIT\nb,x,0.01", 25),
        ("Part,Failure mode,FIT\na,x,10 FIT\na,y,5 FIT\nb,x,10", 25),
        ("Part,Failures per million hours\na,0.01\nb,0.02", 30),
        ("Part,Mean time between failures (MTBF),MTTR\n,hours,h\na,1e8,NaN\nb,1e8,-", 20),
        ("Part,λ [10⁻⁶/h]\na,0.01\nb,0.02", 30),
    ],
)
def test_block_data_as_people_keep_them(board, text, fit):
    assert total_fit(board(text)) == close(fit)


def test_the_model_or_the_table_may_say_how_many_units_are_needed(board):
    pair = 0.99 * 0.8
    assert board("id,Qty,reliability\na,2,0.9\nb,1,0.8", f"{BOARD}; a [copies=2, needed=1]").reliability() == close(
        pair
    )
    assert board("id,Qty,needed,reliability\na,2,1,0.9\nb,1,,0.8").reliability() == close(pair)
    assert board("id,N,reliability\na,2,0.9\nb,1,0.8", column={"parallel": "N"}).reliability() == close(pair)
    with pytest.raises(rbd.InputError, match="--column copies=Qty"):
        board("id,Qty,reliability\na,3,0.9\nb,1,0.8", f"{BOARD}; a [copies=2, needed=1]")


def test_repair_times_are_weighed_by_the_rates_of_their_modes(board):
    system = board("id,Failure mode,rate (1/h),MTTR (h)\na,x,0.001,10\na,y,0.003,2", "IN -> a -> OUT")
    assert rbd.availability(system).availability == close(1 / (1 + 0.001 * 10 + 0.003 * 2))


@pytest.mark.parametrize(
    ("text", "message", "column", "fit"),
    [
        ("Part,Base_FIT\na,10\nb,90", "--column fit=Base_FIT", "fit=Base_FIT", 100),
        ("Part,Stk,FIT\na,40,2\nb,1,20", "--column quantity=Stk", "quantity=Stk", 100),
        ("Part,Stk,FIT\na,40,2\nb,1,20", "--column quantity= ", "quantity=", 22),
        ("Part,Art,FIT\na,x,5\na,y,5\nb,x,20", "--column mode=Art", "mode=Art", 30),
        ("Part,Failure mode,Teil,FIT\na,x,70,5\na,y,30,5\nb,x,100,20", "--column share=Teil", "share=Teil", 25),
        ("Part,Qty,Voting,FIT\na,2,1oo2,5\nb,1,,20", "1oo2", "needed=", 30),
    ],
)
def test_a_doubt_stops_block_data_until_it_is_settled(board, text, message, column, fit):
    with pytest.raises(rbd.InputError, match=message):
        board(text)
    assert total_fit(board(text, column=[column])) == close(fit)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Part,R,X\na,0.02,0.06\nb,0.05,0.19", "--column reliability=R"),
        ("Part,Qty,FIT\na,0,2\nb,1,20", "line 2"),
        ("Part,Qty,FIT\na,#REF!,2\nb,1,20", "line 2.*#REF"),
        ("Part,FIT\n#N/A,2\nb,20", "line 2.*#N/A"),
        ("Part,Failure mode,FIT\na,open,6\na,open,4", "line 3.*line 2"),
        ("Part,Failure mode,FIT\na,open,6\na,Total,6", "line 3.*total"),
        ("Part,Failure mode,reliability\na,x,0.9\na,y,0.9", "constant rates"),
        ("Part,Failure mode,Ratio,FIT\na,x,90,6\na,y,10,4", "proportions"),
    ],
)
def test_block_data_that_are_refused(board, text, message):
    with pytest.raises(rbd.InputError, match=message):
        board(text)


@pytest.mark.parametrize(
    "ends",
    ["From Bus,To Bus", "from_bus,to_bus", "node1,node2", "src,dst", "A end,Z end", "u,v", "fbus,tbus", "SiteA,SiteB"],
)
def test_the_usual_headings_of_ends(network, ends):
    assert network(f"{ends},reliability\ns,m,0.9\nt,m,0.8").reliability() == close(0.72)


def test_a_link_is_not_taken_for_the_header(network):
    with pytest.raises(rbd.InputError, match="--column from=here --column to=there"):
        network("here,there\na,b\ns,a\nb,t", links=0.9)
    chosen = {"from": "here", "to": "there"}
    assert network("here,there\na,b\ns,a\nb,t", links=0.9, column=chosen).reliability() == close(0.729)


@pytest.mark.parametrize(
    ("heading", "one_way", "two_way"),
    [("Type", "Directed", "Undirected"), ("oneway", "True", "False"), ("bidirectional", "no", "yes")],
)
def test_directions(network, heading, one_way, two_way):
    text = f"from,to,{heading}\ns,m,{one_way}\nt,m,{two_way}\nt,x,{one_way}\ns,x,{one_way}"
    assert network(text, links=0.9).reliability() == close(0.81)


@pytest.mark.parametrize(
    ("text", "reliability"),
    [
        ("from,from port,to,to port\ns,1,t,7\nt,7,s,1", 0.9),
        ("from,from port,to,to port\ns,1,t,7\nt,8,s,2", 0.99),
        ("from,to,name\ns,t,c1\nt,s,c1", 0.9),
        ("from,to,name\ns,t,c1\nt,s,c2", 0.99),
        ("from,to,MTBF (y),MTTR (h)\n,,-,h\ns,t,2,12", math.exp(-0.5)),
        ("from,to,Failure mode,Failures per year\ns,t,cut,0.2\ns,t,flood,0.3", math.exp(-0.5)),
    ],
)
def test_links_that_leave_no_doubt(network, text, reliability):
    assert network(text, links=None if "MTBF" in text or "mode" in text else 0.9).reliability("1y") == close(
        reliability
    )


@pytest.mark.parametrize(
    ("text", "message", "reliability"),
    [
        ("from,to,R,X\ns,m,0.02,0.06\nm,t,0.05,0.19", "'R'.*--column reliability=R", 0.81),
        ("from,to,P,Q\ns,m,0.2,0.6\nm,t,0.5,0.1", "'[PQ]' is not read", 0.81),
        ("from,to\ns,t\nt,s", "both ends.*one cable", 0.9),
        ("from,to\ns,m\nm,s\nm,t", "both ends.*parallel", 0.99 * 0.9),
        ("from,to,circuits\ns,t,2", "--column parallel=circuits", 0.9),
        ("from,to,Qty,reliability\ns,t,2,0.8\nt,x,1,", "--column parallel=Qty", 0.64),
        ("from,to,status\ns,t,1\ns,t,0", "'status'.*out of service", 0.99),
        ("from,to,Failure probability\ns,t,high", "'Failure probability'.*line 2", 0.9),
        ("from,to,MTBF (y)\ns,m,2\nm,t,n/a", "'n/a' under 'MTBF", 0.9 * math.exp(-0.5)),
    ],
)
def test_a_link_table_in_doubt_opens_with_a_warning(network, text, message, reliability):
    with pytest.warns(rbd.RBDWarning, match=message):
        assert network(text, links=0.9).reliability("1y") == close(reliability)


def test_each_choice_reaches_the_table_with_its_heading(quick_command, tmp_path):
    (tmp_path / "links.csv").write_text("here,there,good\ns,m,0.9\nm,t,0.8\n")
    (tmp_path / "sites.csv").write_text("site,fine\nm,0.5\n")
    line = "links.csv --source s --sink t --data sites.csv --column from=here --column to=there"
    line += " --column reliability=good --column r=fine"
    assert "Reliability    0.36\n" in quick_command("solve", *line.split())
    with pytest.raises(rbd.InputError, match="mttr=Repair reaches no column"):
        quick_command("solve", *line.split(), "--column", "mttr=Repair")
    with pytest.raises(rbd.InputError, match="reaches no column"):
        rbd.loads("digraph { IN -> a -> OUT }", column={"mttf": "Life"})


def test_data_for_links_by_their_ends(network, tmp_path):
    (tmp_path / "data.csv").write_text("from,to,reliability\nm,s,0.5\n")
    system = network("from,to,reliability\ns,m,0.9\nm,t,0.8").with_data(table=tmp_path / "data.csv")
    assert system.reliability() == close(0.4)


def test_too_many_nodes_are_refused_before_the_cells_are_read(network, monkeypatch):
    monkeypatch.setattr(limits, "NODES", 3)
    with pytest.raises(rbd.LimitError, match="more than 3 nodes"):
        network("from,to,dir\ns,a,up\na,b,up\nb,t,up")


BLOCK_TABLES = [
    "Part,Qty,FIT,MTTR (h)\na,40,2000,5\nb,1,20000,12.5",
    "Part,Quantity,needed,MTBF (y),Cost\na,3,2,2,150\nb,2,1,4.5,20",
    "Part,Failure mode,FIT\na,open,5000\na,short,5000\nb,open,900",
    "Part,Failure mode,Mode ratio,FIT\na,x,60%,5000\na,y,40%,5000\nb,x,100%,900",
]
LINK_TABLES = [
    "From Bus,To Bus,MTBF (y),MTTR (h),km\ns,m,2,10,30\nm,t,2.5,12,40\ns,t,4,10,55",
    "Source,Target,Type,reliability\ns,m,Directed,0.8\nm,t,Directed,0.7\nt,s,Directed,0.6",
    "u,v,oneway\ns,m,True\nm,t,False\nt,s,True",
    "from,from port,to,to port\ns,1,t,7\nt,7,s,1\ns,2,m,1\nm,2,t,8",
    "from,to,Qty,Failure mode,FIT\ns,t,2,open,5000\ns,t,2,short,3000",
    "from,to,Failure mode,FIT\ns,t,digger,5000\ns,t,rodents,3000",
    "from,to,R,X\ns,m,0.02,0.06\nm,t,0.05,0.19",
]


@pytest.mark.parametrize("text", BLOCK_TABLES)
def test_renamed_headings_of_block_data(board, text):
    def answer(renamed):
        system = board(renamed, f"node [mttf=1e5, mttr=3]; {BOARD}")
        return rbd.availability(system).unavailability

    check_renamings(text, answer, seed=21)


@pytest.mark.parametrize("text", LINK_TABLES)
def test_renamed_headings_of_links(network, text):
    check_renamings(text, lambda renamed: network(renamed, links=0.9).reliability("1y"), seed=21)


def test_spoilt_tables_give_an_answer_or_an_error_of_ours(board, network):
    generator = random.Random(5)
    junk = ["", "-", "NaN", "#REF!", "0", "-1", "1e999", "5%", "1,5", "(h)", "Qty", "a", "s", "dir", "λ", "2 y", "%"]
    outcomes = set()
    for _ in range(200):
        text = generator.choice(BLOCK_TABLES + LINK_TABLES)
        rows = [line.split(",") for line in text.split("\n")]
        for row in generator.choices(rows, k=2):
            row[generator.randrange(len(row))] = generator.choice(junk)
        spoilt = "\n".join(map(",".join, rows))
        try:
            with warnings.catch_warnings(action="ignore"):
                system = board(spoilt) if text in BLOCK_TABLES else network(spoilt, links=0.9)
                assert 0 <= system.reliability("1y") <= 1
            outcomes.add("answer")
        except rbd.RBDError:
            outcomes.add("error")
    assert outcomes == {"answer", "error"}


def test_the_first_link_of_a_table_without_headings_is_kept(tmp_path):
    (tmp_path / "ring.csv").write_text("Ann,Bo,7\nBo,Cy,3\nCy,Ann,5\n", encoding="utf-8")
    with pytest.warns(rbd.RBDWarning, match="no headings"):
        ring = rbd.load(tmp_path / "ring.csv", source="Ann", sink="Bo", links=0.9)
    assert ring.reliability() == close(1 - 0.1 * (1 - 0.81))


def test_chosen_circuits_count_where_the_links_get_their_data_later(tmp_path):
    (tmp_path / "lines.csv").write_text("from,to,parallel\ns,m,2\nm,t,1\n", encoding="utf-8")
    options = {"source": "s", "sink": "t", "column": {"parallel": "parallel"}}
    assert rbd.load(tmp_path / "lines.csv", links=0.9, **options).reliability() == close(0.99 * 0.9)
    assert rbd.load(tmp_path / "lines.csv", **options).with_data(default=0.9).reliability() == close(0.99 * 0.9)
