"""The command line: parse, call the API, print. A plugin's commands may use what is named here."""

from clearspec.cli.options import table_command

__all__ = ["table_command"]
