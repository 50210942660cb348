"""The papers' integer models."""
