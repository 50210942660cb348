"""Testing other implementations against this one."""
