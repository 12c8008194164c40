"""The models that a new sheet can start from. Each file in `examples/` begins with its title and a line about it."""

from importlib.resources import files

from ..base.errors import InputError, quoted

BLANK = "blank"
EXAMPLES = ("bridge", "pump_station", "web_service", "safety_loop", "mission")
BLANK_JSON = '{\n  "graph": {"format": 3},\n  "nodes": {},\n  "edges": [\n    ["IN", "OUT"]\n  ]\n}\n'


def example_text(name: str) -> str:
    """Return the DOT text of an example, or of the blank sheet."""
    if name not in (BLANK, *EXAMPLES):
        raise InputError(f"there is no example {quoted(name)}", f"Choose one of: {', '.join(EXAMPLES)}.")
    return (files(__package__) / "examples" / f"{name}.dot").read_text(encoding="utf-8")


def listing() -> list[dict[str, str]]:
    """Return the name, the title and the summary of each example."""
    found = []
    for name in EXAMPLES:
        title, about = (line.removeprefix("// ") for line in example_text(name).splitlines()[:2])
        found.append({"name": name, "title": title, "about": about})
    return found
