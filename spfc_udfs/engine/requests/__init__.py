"""Demand as single requests on their days, where the other methods see period totals."""
