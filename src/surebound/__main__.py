"""`python -m surebound` is the `surebound` command."""

from surebound._cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
