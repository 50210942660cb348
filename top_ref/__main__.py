"""``python -m top_ref``."""

import sys

from top_ref.cli import main

if __name__ == "__main__":
    sys.exit(main())
