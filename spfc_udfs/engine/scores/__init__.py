"""How far a forecast was from what happened."""
