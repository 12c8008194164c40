"""What every layer needs: errors, limits, budgets and plain numerics."""
