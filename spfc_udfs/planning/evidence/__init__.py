"""How levels did, or would have done, on the planner's own demand."""
