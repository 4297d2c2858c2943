"""What the planner is told of each part."""
