"""The commands' options and their help.

`OPTIONS` describes each option once, and `COMMANDS` says which command takes which. Values are left as text, so that
they are read by the same code as the values in a model, with units and percentages.
"""

from ..measures.registry import by_option

_IMPORTANCES = "share (the default), criticality, birnbaum, improvement, fussell_vesely, raw, rrw or structural"

# Each option has the placeholder for its value in the help (None for a switch, which takes no value), and its help.
OPTIONS: dict[str, tuple[str | None, str]] = {
    "--time": ("T", "the mission time, such as 1000, 90min, 30d or 5y"),
    "--require": (
        "VALUE",
        "the figure to meet, such as 0.999 or 99.99%%, or for a PFDavg 1e-3 or SIL2; "
        "if it is missed, the exit status is 4",
    ),
    "--reliability": (None, "for the reliability without repair, whatever the model's data suggest"),
    "--method": (
        "METHOD",
        "auto (the default) reduces series and parallel groups, and picks a method for each part that is left; "
        "decision-diagram uses a decision diagram for every such part; "
        "paths uses inclusion-exclusion on the whole diagram",
    ),
    "--expand": (None, "multiply the formula out into a sum of products"),
    "--of-time": (None, "give the reliability as a function of time, from the blocks' lifetime laws"),
    "--identical": (None, "give all blocks one reliability, p"),
    "--latex": (None, "print LaTeX"),
    "--code": ("LANGUAGE", "print functions for R and Q, in python or c"),
    "--phase": ("NAME", "for a mission in phases, the phase whose structure is meant"),
    "--count": (None, "count the sets without listing them"),
    "--max-order": ("N", "keep only the sets of at most N blocks"),
    "--limit": ("N", "list only the N smallest sets"),
    "--likeliest": ("N", "list the N likeliest sets, with their probabilities"),
    "--age": ("A", "also give the mission reliability of a system of age A, and say whether that burn-in helps"),
    "--b": ("PERCENT", "the percentage of systems that have failed at the B-life (default 10)"),
    "--design-life": ("R", "find the time at which the reliability is R"),
    "--fleet": ("N", "give the failures and spares of N systems over the mission time"),
    "--confidence": ("P", "the confidence level of the intervals and of the spares (default 0.95)"),
    "--column": (
        "ROLE=HEADING",
        "say what a column holds. In block data or links: an attribute, block, from, to, dir, quantity, parallel, "
        "mode or share. In failure data: time, status, count, start, end, entry, failures, suspensions, "
        "survivors, at_risk, installed, removed, id, age, time_between, date, exposure, inspection, inspected, "
        "outage, restored or downtime; ROLE= says that no column has that role; may be repeated",
    ),
    "--failed": ("VALUE", "a status that means a failure, all others being suspensions; may be repeated"),
    "--until": (
        "DATE",
        "the date up to which units without an end date have run; for repaired units, it may be an age",
    ),
    "--sheet": ("NAME", "the sheet of a workbook"),
    "--symbolic": (None, "also give the exact MTTF, which needs constant rates; blocks without data get a symbol"),
    "--rate-symbols": (None, "also give the exact MTTF, with a symbol for every rate"),
    "--by": ("MEASURE", f"the measure of importance: {_IMPORTANCES}"),
    "--target": ("R", "the figure to reach, or the highest PFD, or a level such as SIL3"),
    "--demand": ("VALUE", "what the system is to deliver: a number, a percentage, or a table with a load in each row"),
    "--vary": (
        "NAME",
        "what to vary: a parameter, or BLOCK.ATTRIBUTE such as pump.mttf, pump.copies or valve.test_interval; "
        "in a scan with --capacity, also demand",
    ),
    "--apportion": (None, "find the one factor on all failure rates that meets the target"),
    "--choices": ("TABLE", "a catalogue, with a row for each option: block, option, its data, and what it uses"),
    "--mix": (None, "let a block have units of different options side by side"),
    "--max-copies": ("N", "the most units that a block may have"),
    "--budget": (
        "NAME=AMOUNT",
        "the most cost, mass, weight, volume or power that the design may use; may be repeated",
    ),
    "--time-limit": ("SECONDS", "stop the search after this long, and give the best design so far"),
    "--values": ("A,B,C", "the values to try; with decimal commas, put semicolons between them"),
    "--from": ("A", "the first value of the range to scan"),
    "--to": ("B", "the last value of the range to scan"),
    "--steps": ("N", "the number of values in the range (default 11)"),
    "--log": (None, "space the values in equal ratios, not in equal steps"),
    "--within": ("PATH", "list only what is in this subdiagram"),
    "--samples": ("N", "the number of samples; by default 1000000 in simulate, and up to 100000 in uncertainty"),
    "--seed": ("S", "the seed of the random numbers; the same seed gives the same result (default 0)"),
    "--bin-width": ("W", "the width of the life table's intervals"),
    "--format": ("FORMAT", "text (the default), markdown or latex"),
    "--output": ("OUT", "the file to write; its ending sets the format"),
    "--importance": (None, "colour the blocks by importance; see --by"),
    "--spof": (None, "mark single points of failure"),
    "--highlight": ("A,B", "highlight these blocks"),
    "--path": ("N", "highlight the Nth minimal path"),
    "--cut": ("N", "highlight the Nth minimal cut"),
    "--logic": (None, "draw the minimal paths as parallel chains"),
    "--fault-tree": (None, "draw the equivalent fault tree"),
    "--channels": (None, "draw each vote as its channels, with its common cause in series"),
    "--style": ("STYLE", "rails (boxes on right-angled lines) or graph; by default rails where the diagram reduces"),
    "--page": ("PAGE", "a4 (the default), a4-upright, letter or none: the page that the diagram is folded for"),
    "--depth": ("N", "how many levels of subsystems to open"),
    "--against": ("FILE", "another design to compare this one with; may be repeated, with the baseline first"),
    "--watch": (None, "write the output again whenever the model is saved"),
    "--port": ("N", "the port on 127.0.0.1; by default any free one"),
    "--no-browser": (None, "only print the address, without opening it"),
    "--top": ("GATE", "a fault tree's top gate, if it has several"),
    "--kind": (
        "KIND",
        "life (the default with lifetime laws), reliability, unreliability, density, hazard, availability, pfd, "
        "capacity, importance, comparison, pairs or polynomial; curves end at --time, or else at the mission time; "
        "for failure data, reliability, probability, trend (repaired units) or rates (groups)",
    ),
    "--source": ("NODE", "the source, by name or label, in place of the file's"),
    "--sink": ("NODE", "the sink, by name or label, in place of the file's"),
    "--terminals": ("A,B,C", "nodes that must all be connected to each other; 'all' means every node"),
    "--links": ("P", "the reliability of every link that has no data"),
    "--nodes": ("P", "the reliability of every node that has no data, other than the source and the sink"),
    "--bounds": (None, "if the exact answer would exceed the memory budget, give guaranteed bounds"),
    "--set": ("NAME=VALUE", "set a block's reliability, or with BLOCK.ATTRIBUTE one attribute; may be repeated"),
    "--param": ("NAME=VALUE", "give a named parameter this value instead; may be repeated"),
    "--data": ("TABLE", "block data from a CSV or XLSX file, with a row for each block"),
    "--include-path": ("FOLDER", "another folder in which subdiagrams may lie; may be repeated"),
    "--default": ("P", "the reliability of blocks that have no data"),
    "--memory": ("SIZE", "the memory budget, such as 500MB or 8GB (default 2GB)"),
    "--encoding": ("NAME", "the file's encoding, if it is a legacy code page"),
    "--json": (None, "print one JSON object"),
    "--verbose": (None, "also print the routine assumptions"),
    "--strict": (None, "treat every warning as an error"),
}
# Measures other than the plain reliability are chosen by switches, such as --availability and --pfd.
OPTIONS |= {f"--{option}": (None, measure.help) for option, measure in by_option().items()}
_ANY_MEASURE = " ".join(f"--{option}" for option in by_option())
_STUDY_MEASURE = f"{_ANY_MEASURE} --demand"  # for the commands in which a capacity has a meaning
REPEATED = ("--set", "--param", "--include-path", "--highlight", "--column", "--failed", "--budget", "--against")
KEYWORDS = {"--from": "start", "--to": "stop"}  # the Python keywords that differ from their options
ALIASES = {"optimise": ["optimize"]}
SHORT = {"--time": ["-t"], "--output": ["-o"]}
CHOICES = {"--method": ("auto", "paths", "decision-diagram"), "--format": ("text", "markdown", "latex")}

# Each command has a summary, and its own options with spaces between them. A leading ! marks a required option.
COMMANDS = {
    "solve": ("the exact reliability and unreliability", "--time --require --repair --bounds --method"),
    "formula": (
        "the reliability in closed form; blocks need no data",
        "--expand --identical --of-time --availability --latex --code --method",
    ),
    "paths": ("the minimal sets of blocks that make the system work", "--count --max-order --limit --phase --output"),
    "cuts": (
        "the minimal sets of blocks whose failure stops the system",
        f"--count --max-order --limit --likeliest --time {_ANY_MEASURE} --phase --output",
    ),
    "life": (
        "MTTF, B-life, hazard and more",
        "--time --repair --age --b --design-life --fleet --confidence --symbolic --rate-symbols",
    ),
    "availability": ("availability, downtime and MTBF, with repair", "--time --require"),
    "capacity": ("how much the system delivers, and what loses the rest", "--time --demand --require --output"),
    "pairs": ("the reliability between each two nodes", f"--time {_ANY_MEASURE} --output"),
    "pfd": ("a safety function's PFDavg, SIL band and PFH, with proof tests", "--time --require"),
    "compare": (
        "several designs side by side, and what differs between them",
        f"--time --require {_STUDY_MEASURE} --output",
    ),
    "importance": (
        "rank the blocks, and name single points of failure",
        f"--time {_STUDY_MEASURE} --by --within --output",
    ),
    "allocate": (
        "find what it takes to meet a target",
        f"!--target --time --identical --apportion --vary {_STUDY_MEASURE}",
    ),
    "cost": ("purchase, repairs, planned work and downtime, by block and by kind", "--time --output"),
    "optimise": (
        "choose the best design for a budget or a target, or the cheapest to run",
        f"--vary --choices --mix --max-copies --budget --target --time-limit --time {_STUDY_MEASURE} --output",
    ),
    "scan": (
        "the result at each of several values, as a table or a plot",
        f"!--vary --values --from --to --steps --log --time {_STUDY_MEASURE} --output",
    ),
    "uncertainty": (
        "how uncertain the result is, when parameters are uncertain",
        f"--time {_STUDY_MEASURE} --samples --seed --output",
    ),
    "simulate": ("estimate the reliability by Monte Carlo", "--time --repair --samples --seed"),
    "data": (
        "rates, trends and fitted laws from failure records",
        "--column --failed --until --sheet --bin-width --time --confidence",
    ),
    "explain": ("show the working, as text, Markdown, LaTeX or PDF", "--time --pfd --method --format --output"),
    "draw": (
        "the annotated diagram, as SVG, PNG, PDF or DOT",
        f"!--output --time {_STUDY_MEASURE} --importance --by --spof --highlight --path --cut --logic "
        "--fault-tree --channels --phase --style --page --depth --watch",
    ),
    "plot": (
        "curves, importance bars or fits, as SVG, PNG or PDF",
        f"!--output --kind --time {_STUDY_MEASURE} --by --failed --until",
    ),
    "report": (
        "a report to hand on, as PDF or HTML, or a workbook with live formulas",
        f"!--output --time --require --reliability {_STUDY_MEASURE} --against --watch",
    ),
    "edit": ("draw a diagram in the browser, and see the answer as you go", "--port --no-browser"),
    "check": ("check a model, and show how it was understood", "--output"),
    "convert": ("write a model as one file: DOT, JSON, GraphML, GML or Open-PSA XML", "!--output"),
}
# The help lists the commands under the question that they answer.
QUESTIONS = {
    "How do I describe my system?": ("edit", "check", "data", "convert"),
    "How good is it?": ("solve", "life", "availability", "pfd", "capacity", "cost", "pairs"),
    "Why, and how sure is that?": ("importance", "cuts", "paths", "formula", "explain", "uncertainty", "simulate"),
    "How can it be better?": ("compare", "allocate", "scan", "optimise"),
    "How do I show it?": ("draw", "plot", "report"),
}
# The options that say how to read a model. Every command that reads one takes them.
READING = [
    *("--param", "--data", "--set", "--default", "--include-path"),
    *("--source", "--sink", "--terminals", "--links", "--nodes", "--top", "--sheet", "--column", "--encoding"),
]
