"""The path method: find the minimal path sets, then apply inclusion-exclusion with P*P = P."""
