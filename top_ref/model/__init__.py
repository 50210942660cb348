"""The problem, and what every algorithm shares. Imports nothing else of the package."""

import time

LOADED_AT = time.monotonic()
"""When the package began to load. The command line counts its time limits from here."""
