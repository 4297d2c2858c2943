"""What install-windows.cmd runs once it has a Python."""
