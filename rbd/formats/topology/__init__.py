"""Networks as planners keep them: GraphML, GML and tables of links."""
