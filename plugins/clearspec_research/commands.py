"""The `study` commands. Each imports its libraries only when it runs."""

import math
from typing import Annotated, Any, Literal

from typer import Argument, Option, Typer

import clearspec
from clearspec.cli import table_command

app = Typer(help="The papers' studies.", no_args_is_help=True)

_Product = Annotated[str, Argument(metavar="PRODUCT")]
_Implied = Annotated[
    str, Option("--implied", "--index", metavar="FILE", help="The index's closes.")
]
_Prices = Annotated[str, Option(metavar="FILE", help="The underlying's closes.")]
_Symbol = Annotated[str | None, Option(metavar="NAME", help="The index's symbol or column.")]
_First = Annotated[str | None, Option("--from", metavar="DATE", help="The first day.")]
_Last = Annotated[str | None, Option("--to", metavar="DATE", help="The last day.")]
_Plot = Annotated[str | None, Option(metavar="FILE", help="Draw a chart: .png, .svg or .pdf.")]


def _finite(number: float) -> float:
    if not math.isfinite(number):
        raise clearspec.InputError(f"{number} is not a number that a study can use.")
    return number


def _number(help: str, least: float = 0.001, most: float = 1000) -> Any:
    return Option(help=help, min=least, max=most, metavar="X", callback=_finite)


@app.command()
@table_command("reading")
def forecast(
    implied: _Implied,
    prices: _Prices,
    implied_symbol: _Symbol = None,
    realized: Annotated[
        str | None,
        Option(metavar="FILE", help="Each day's volatility, % a year, in place of returns."),
    ] = None,
    days: Annotated[int, Option(min=1, max=730, help="Calendar days ahead.")] = 30,
    refit: Annotated[int, Option(min=1, help="Days between GARCH fits.")] = 21,
    first: _First = None,
    last: _Last = None,
    plot: _Plot = None,
    **reading: Any,
) -> Any:
    """Test an implied index and GARCH(1,1) against later realized volatility."""
    from clearspec_research import forecast as study
    from clearspec_research.series import read_all, summary

    files = {"implied": (implied, implied_symbol), "prices": (prices, reading["symbol"])}
    read = read_all(files | ({"realized": (realized, None)} if realized else {}), **reading)
    table = study.paired(
        read["implied"], read["prices"], read.get("realized"), days, first, last, refit
    )
    if plot:
        study.plot(table, days, plot)
    return summary({name: study.statistics(table, name) for name in ("implied", "garch")})


@app.command()
@table_command("reading")
def hedge(
    implied: _Implied,
    prices: _Prices,
    implied_symbol: _Symbol = None,
    low: Annotated[float, _number("The calm regime is below this.")] = 20,
    high: Annotated[float, _number("The fearful regime is above this.")] = 40,
    first: _First = None,
    last: _Last = None,
    plot: _Plot = None,
    **reading: Any,
) -> Any:
    """Measure how an index moves with its underlying."""
    from clearspec_research import hedge as study
    from clearspec_research.series import between, read_all, summary

    if low >= high:
        raise clearspec.InputError("--low must be below --high.")
    files = {"implied": (implied, implied_symbol), "prices": (prices, reading["symbol"])}
    table = between(study.paired(**read_all(files, **reading)), first, last, 5)
    if plot:
        study.plot(table, low, high, plot)
    return summary(study.regimes(table, low, high))


@app.command()
@table_command("reading")
def delta_hedge(
    prices: Annotated[
        str, Option(metavar="FILE", help="The path to expiry: price, and date or step.")
    ],
    strike: Annotated[float, _number("The option's strike.", most=1e9)],
    volatility: Annotated[float, _number("Implied volatility, % a year.")],
    rate: Annotated[float, _number("Interest, % a year.", -100, 100)],
    side: Annotated[Literal["call", "put"], Option("--type")] = "call",
    units: Annotated[int, Option(min=1, max=10**9, help="Shares under option.")] = 100_000,
    lot: Annotated[int, Option(min=1, max=10**9, help="Shares in a lot.")] = 100,
    steps_per_year: Annotated[float, _number("For a path with no dates.", most=1e6)] = 52,
    case: Annotated[str | None, Option(metavar="NAME", help="Which of a file's paths.")] = None,
    plot: _Plot = None,
    **reading: Any,
) -> Any:
    """Hedge a written option, and split the profit into gamma and theta."""
    from clearspec_research import delta_hedge as study

    path = study.path(prices, case, steps_per_year, **reading)
    table = study.hedge(*path, strike, rate / 100, volatility / 100, units, lot, side == "call")
    if plot:
        study.plot(table, strike, plot)
    return table


@app.command()
@table_command("inputs", "reading", "rules", "specs")
def sensitivity(
    product: _Product,
    parameter: Annotated[
        str, Option(metavar="KEY", help="As target_days, or minimum-price.price.")
    ],
    values: Annotated[str, Option(metavar="A,B,...", help="The settings to try.")],
    first: _First = None,
    last: _Last = None,
    at: Annotated[str | None, Option(metavar="TIME", help="Stamp one snapshot.")] = None,
    plot: _Plot = None,
    **options: Any,
) -> Any:
    """Calculate an index under several values of one parameter."""
    from clearspec_research import sensitivity as study

    settings = values.replace(",", " ").split()
    table, strikes = study.series(
        product, parameter, settings, first=first, last=last, at=at, **options
    )
    if plot:
        study.plot(table, f"{product} by {parameter}", plot)
    return study.statistics(table, strikes)


@app.command()
@table_command("inputs", "reading", "rules", "specs")
def value(
    product: _Product,
    expiry: Annotated[str, Option(metavar="DATE", help="The expiry day.")],
    on: Annotated[str, Option(metavar="DATE", help="Value it at this day's close.")],
    volatility: Annotated[float, _number("Volatility now, % a year.")],
    long_run: Annotated[float, _number("Long-run volatility, % a year.")],
    kappa: Annotated[float, _number("Speed of mean reversion, a year.")],
    xi: Annotated[float, _number("Volatility of variance, such as 0.5.", most=20)],
    plot: _Plot = None,
    **options: Any,
) -> Any:
    """Value a realized volatility future under Heston's model."""
    import pandas as pd

    from clearspec_research import heston

    row = clearspec.project(
        product, expiry=expiry, on=on, remaining_vol=volatility, **options
    ).iloc[0]
    gone, partial = int(row["elapsed"]), float(row["partial"] or 0)
    contract = clearspec.rules(product, on=expiry, specs=options["specs"])["contract"]
    index = clearspec.rules(contract["underlying"], on=expiry, specs=options["specs"])["index"]
    days = int(row["waiting"]), gone, int(row["remaining"])
    period = heston.Period(*days, (partial / 100) ** 2, int(index["days_per_year"]))
    square = (gone * partial**2 + period.remaining * volatility**2) / (gone + period.remaining)
    if contract["kind"] != "future" or abs(float(row["projected"]) - math.sqrt(square)) > 0.02:
        raise clearspec.InputError(f"{product} is not a future quoted in points of volatility.")
    model = heston.Heston((volatility / 100) ** 2, (long_run / 100) ** 2, kappa, xi)
    if plot:
        heston.plot(
            model, period, f"{row['product']}, expiry {row['expiry']}, on {row['on']}", plot
        )
    price, swap = 100 * model.volatility(period), 100 * math.sqrt(model.variance(period))
    figures = {
        "price": price,
        "continuous_price": 100 * model.volatility(period, daily=False),
        "variance_swap": swap,
        "convexity_gap": swap - price,
    }
    known = {
        "phase": "calculation" if gone else "anticipatory",
        **row[["elapsed", "remaining", "partial"]],
    }
    return pd.DataFrame([known | {name: round(x, 4) for name, x in figures.items()}])
