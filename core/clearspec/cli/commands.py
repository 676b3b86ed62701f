"""The commands about products and indices."""

from typing import Annotated, Any

from typer import Argument, Option, Typer

import clearspec
from clearspec.cli.options import First, Last, Plot, Product, arguments, table_command, text

app = Typer()


def _differs(table: Any) -> int:
    return int("agrees" in table and False in set(table["agrees"]))


@app.command()
@table_command("specs")
def products(**options: Any) -> Any:
    """List the products."""
    return clearspec.products(**options)


@app.command()
@table_command("specs")
def show(
    product: Product,
    on: Annotated[str | None, text("--on", "DATE", "Show the rules of this day.")] = None,
    **options: Any,
) -> Any:
    """Print a product's term sheet, or a calendar."""
    return clearspec.show(product, on=on, **options)


@app.command()
@table_command("inputs", "reading", "rules", "specs", "explain", exit_code=_differs)
def index(
    product: Annotated[list[str], Argument(metavar="PRODUCT...", help="Ids, families or files.")],
    first: First = None,
    last: Last = None,
    at: Annotated[
        str | None, text("--at", "TIME", "Stamp one snapshot, or select one from a history.")
    ] = None,
    terms: Annotated[bool, Option("--terms", help="Give each expiry's sub-index.")] = False,
    compare: Annotated[str | None, text("--compare", "FILE", "A published series.")] = None,
    compare_column: Annotated[str | None, text("--compare-column", "NAME", "Its column.")] = None,
    tolerance: Annotated[str, text("--tolerance", "X", "The difference allowed.")] = "0",
    plot: Plot = None,
    **options: Any,
) -> Any:
    """Calculate one index, or several."""
    return clearspec.index(product, **arguments(locals()))


@app.command()
@table_command()
def plugins() -> Any:
    """List the plugins, and what each provides."""
    return clearspec.plugins()
