"""`python -m gdt` is the `gdt` command."""

import sys

from gdt.lab.cli import main

if __name__ == "__main__":
    sys.exit(main())
