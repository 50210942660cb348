"""``python -m top_ref``, and the command ``top-ref``."""

import sys
import time


def main() -> int:
    """Load the command line and run it. Its time limits count from here."""
    started = time.monotonic()
    try:
        from top_ref import cli
    except KeyboardInterrupt:
        return 130
    return cli.main(started=started)


if __name__ == "__main__":
    sys.exit(main())
