"""From each part's history to its min and max."""
