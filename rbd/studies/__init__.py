"""Questions that can be put about any measure: importance, likely cuts, scans, targets and uncertainty."""
