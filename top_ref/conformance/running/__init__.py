"""Put cases to a port, judge its replies, and report."""
