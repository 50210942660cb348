"""What a port is asked: the cases, and the instances and requests that they are made of."""
