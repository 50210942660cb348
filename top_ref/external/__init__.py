"""Run another program's solver."""
