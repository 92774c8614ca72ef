"""`python -m qudec.cli` is the `qudec` command."""

from qudec.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
