"""The steps from a description, as its author wrote it, to a checked model. Start with `build.py`.

- `build.py` asks for the diagram's parts, wires them into a network, and makes the model.
- `parts.py` finds the blocks, votes, repeated blocks and common causes.
- `settings.py` reads the attributes of the whole graph, such as its time unit and its parameters.
- `defaults.py` decides which of DOT's `node [...]` and `edge [...]` defaults each node and edge inherits.
- `elements.py` reads the attributes of one node or edge.
- `timetable.py` reads the phases of a mission, `by_phase.py` what an element says of them, and `mission.py` makes
  their networks. Only a diagram that speaks of phases imports these.
- `terminals.py` finds the nodes that a user names, and applies --links and --nodes.
- `routes.py` infers the source and the sink, and checks loops and names that look alike.
- `plausibility.py` warns of data that are probably in the wrong unit.
"""
