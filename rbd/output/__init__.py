"""What people look at: diagrams, derivations, plots and the report."""
