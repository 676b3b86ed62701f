"""The commands about products and indices."""

from typing import Annotated, Any

from typer import Typer

import clearspec
from clearspec.cli.options import First, Last, Plot, Product, table_command, text

app = Typer()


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
@table_command("inputs", "reading", "rules", "specs", "explain")
def index(
    product: Product,
    first: First = None,
    last: Last = None,
    at: Annotated[
        str | None, text("--at", "TIME", "Stamp one snapshot, or select one from a history.")
    ] = None,
    plot: Plot = None,
    **options: Any,
) -> Any:
    """Calculate an index."""
    return clearspec.index(product, first=first, last=last, at=at, plot=plot, **options)


@app.command()
@table_command()
def plugins() -> Any:
    """List the plugins, and what each provides."""
    return clearspec.plugins()
