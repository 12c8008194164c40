"""`rbd convert`: write a model in the format that a file's ending asks for."""

from ..base.errors import blaming
from ..formats import files
from ..formats.dot.writer import write_dot
from ..formats.json.writer import write_json
from ..model.model import Model
from .fault_trees import fault_tree_of


def convert(model: Model, path: files.FilePath) -> None:
    form = files.ending(path, ("dot", "gv", "json", "xml"))
    with blaming(model.file):
        if form == "xml":
            from ..formats.openpsa.writer import write_fault_tree

            text = write_fault_tree(model, fault_tree_of(model))
        else:
            text = (write_json if form == "json" else write_dot)(model.written())
    files.write_file(path, text, *model.inputs)
