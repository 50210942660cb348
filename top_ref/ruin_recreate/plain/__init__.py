"""The engine for the plain problem: like vehicles, one budget. Start reading at engine.py."""
