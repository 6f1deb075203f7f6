"""``python -m hetips`` is the ``hetips`` command."""

from hetips.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
