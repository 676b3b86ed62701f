"""The commands about contracts and money."""

from typing import Annotated, Any

from typer import Typer

import clearspec
from clearspec.cli.options import Product, table_command, text

app = Typer()


@app.command()
@table_command("inputs", "reading", "rules", "specs", "explain")
def settle(
    product: Product,
    expiry: Annotated[str, text("--expiry", "DATE", "The expiry day.")],
    **options: Any,
) -> Any:
    """Fix a contract's final price."""
    return clearspec.settle(product, expiry=expiry, **options)
