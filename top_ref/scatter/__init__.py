"""The scatter search family."""
