"""Single values as files spell them."""
