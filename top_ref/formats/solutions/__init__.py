"""Solutions as programs and people write them."""
