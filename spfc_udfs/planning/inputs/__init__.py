"""What a plan is given, with every gap filled by a stated rule."""
