"""`python -m symepi`."""

from symepi.cli.main import main

main()
