"""`python -m cama` is the `cama` command."""

from cama.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
