"""From a network to a tree of series, parallel, vote and core modules, and folds over that tree."""
