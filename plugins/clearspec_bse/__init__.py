"""BSE: realized volatility and variance over option expiry cycles."""

from pathlib import Path

from clearspec import hookimpl


@hookimpl
def clearspec_specs() -> list[Path]:
    here = Path(__file__).parent
    checkout = here.parents[1] / "specs" / "bse"
    return [here / "specs" if (here / "specs").is_dir() else checkout]


@hookimpl
def clearspec_index_methods() -> list[type]:
    from clearspec_bse.cycles import CycleVolatility

    return [CycleVolatility]
