"""`rbd convert`: write a model in the format that a file's ending asks for."""

from .base.errors import blaming, warn
from .formats import files
from .formats.dot.writer import write_dot
from .formats.json.writer import write_json
from .model.model import Model
from .structure.as_fault_tree import fault_tree_of


def convert(model: Model, path: files.FilePath) -> None:
    """Write the model to a file, as DOT, JSON, Open-PSA, GraphML or GML. It never replaces an input file."""
    form = files.ending(path, ("dot", "gv", "json", "xml", "graphml", "gml"))
    with blaming(model.file):
        if form == "xml":
            from .formats.openpsa.writer import write_fault_tree

            model.refuse_phases(
                "Open-PSA output", "Write the model as DOT, JSON, GraphML or GML, which keep its phases."
            )
            if model.parameters.laws:
                warn("uncertain parameters are written to Open-PSA as their means; DOT and JSON keep their laws")
            text = write_fault_tree(model, fault_tree_of(model))
        elif form in ("graphml", "gml"):
            from .formats.topology.gml import write_gml
            from .formats.topology.graphml import write_graphml

            if model.description.subgraphs:
                warn("subgraphs are not written to GraphML or GML; DOT and JSON keep them")
            # Stating version 2 of the model format tells the reader that rbd's attribute names have rbd's meanings.
            description = model.written(least_format=2)
            text = write_gml(description) if form == "gml" else write_graphml(description)
        elif form == "json":
            text = write_json(model.written())
        else:
            text = write_dot(model.written())
    files.write_file(path, text, *model.inputs)
