"""``python -m batchprop`` is the ``batchprop`` command."""

import sys

from batchprop.cli import main

if __name__ == "__main__":
    sys.exit(main())
