"""A user's program, written against release 2. It runs in an empty folder, and returns all that it learnt."""

import runpy
from pathlib import Path

import rbd

READ = Path(__file__).parent / "read"


def ways_to_load():
    station = READ / "station"
    text = 'digraph { parameters="life=2y"; IN -> a -> b -> OUT; a [diagram="skid.dot"]; b [mttf=life] }'
    document = {"nodes": {"a": {"diagram": "skid.dot"}}, "structure": "a"}
    systems = [
        rbd.load(path=READ / "triangle.gml", source="a", sink="b", links=0.9, nodes=1),
        rbd.load(READ / "triangle.graphml", terminals="all"),
        rbd.load(READ / "plant.xlsx", sheet="links", source="Oslo", sink="Bodø"),
        rbd.load(READ / "sprinklers.xml", top="no_pump"),
        rbd.loads(text=text, parameters={"life": "4y"}, include_path=[station]),
        rbd.from_dict(document=document, include_path=[station]),
        rbd.load(station / "station.dot").with_data(table=station / "equipment.csv", encoding="utf-8"),
        rbd.load(READ / "pair.json").with_data(parameters={"factor": 3}),
    ]
    return [system.unreliability(1000) for system in systems]


def repair():
    array = rbd.load(READ / "storage_array.dot")
    likeliest = rbd.cuts(system=array, likeliest=1, availability=True)
    return {
        "solve": rbd.solve(system=array, time="1y", repair=True, bounds=False).unreliability,
        "mttf": [rbd.mttf(system=array, repair=True), rbd.life(system=array, repair=True).mttf],
        "curve": rbd.curves(system=array, times=[8760], repair=True).unreliability.tolist(),
        "cuts": [sorted(likeliest.sets[0]), likeliest.probabilities[0]],
        "samples": rbd.simulate(system=array, samples=100, seed=1, repair=True).samples,
    }


def safety():
    found = rbd.pfd(system=rbd.load(READ / "safety_loop.dot"), time="2y")
    first = found.contributions[0]
    return [isinstance(found, rbd.Pfd), found.pfd_avg, found.rrf, found.sil, list(first.blocks), first.share]


def studies():
    pair = rbd.load(READ / "pair.json")
    listed = rbd.scan(system=pair, vary="factor", values=[1, 4], time=200)
    ranged = rbd.scan(pair, "a.rate", start=1e-5, stop=1e-3, steps=3, log=True)
    spread = rbd.uncertainty(system=pair, time=40, samples=500, seed=1)
    ring = rbd.pairs(system=rbd.load(READ / "ring_links.csv", terminals="all"), availability=True)
    cloud = rbd.load(READ / "cloud_service.dot")
    return {
        "scan": [row["unreliability"] for row in (*listed.rows, *ranged.rows)],
        "csv": [listed.csv().splitlines()[0], ring.csv().splitlines()[0]],
        "uncertainty": [spread.point, spread.interval[0] < spread.median < spread.interval[1]],
        "drivers": [driver.parameter for driver in spread.drivers],
        "pairs": [len(ring.pairs), ring.pairs[0].unreliability],
        "allocate": rbd.allocate(system=cloud, target=0.99988, vary="app_a.copies", availability=True).value,
        "types": [isinstance(listed, rbd.Scan), isinstance(spread, rbd.Uncertainty), isinstance(ring, rbd.Pairs)],
    }


def things_to_take_away():
    tree = rbd.load(READ / "sprinklers.xml")
    Path("generated.py").write_text(rbd.formula(system=tree, code="python").code, encoding="utf-8")
    saved = [f"tree.{suffix}" for suffix in ("dot", "json", "xml", "gml", "graphml")]
    for name in saved:
        tree.save(name)
    tree.draw("tree.svg", fault_tree=True)
    rbd.load(READ / "station" / "skid.dot").draw("skid.svg", time=100, style="rails", page="a4", depth=1)
    return {
        "generated": runpy.run_path("generated.py")["reliability"](**{f"P_{name}": 0.9 for name in tree.blocks}),
        "again": [rbd.load(name).unreliability() for name in saved],
    }


def failure_data():
    found = rbd.data(path=READ / "fleet.csv", column={"status": "outcome"}, failed="worn", until="2024-12-31")
    return [found.count, found.failures, found.fits[0].law, dict(found.fits[0].parameters)]


def main():
    parts = (ways_to_load, repair, safety, studies, things_to_take_away, failure_data)
    found = {part.__name__: part() for part in parts}
    return found | {"files": sorted(path.name for path in Path().iterdir())}
