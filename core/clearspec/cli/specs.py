"""The `spec` commands."""

from typing import Annotated, Any

from typer import Argument, Typer

import clearspec
from clearspec.cli.options import table_command

app = Typer(help="Check, compare and start spec files.", no_args_is_help=True)


def _worst(table: Any) -> int:
    results = set(table["result"])
    return 2 if "invalid" in results else int("failed" in results)


@app.command()
@table_command("specs", exit_code=_worst)
def check(
    files: Annotated[list[str] | None, Argument(help="Files, folders or ids; or all.")] = None,
    **options: Any,
) -> Any:
    """Validate specs and run their examples."""
    return clearspec.spec_check(files or (), **options)
