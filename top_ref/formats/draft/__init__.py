"""From what a reader found to an instance."""
