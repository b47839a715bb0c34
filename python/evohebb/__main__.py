"""`python -m evohebb` is the `evohebb` command."""

from .cli import main

if __name__ == "__main__":
    raise SystemExit(main())
