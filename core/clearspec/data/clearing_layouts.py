"""The inputs of clearing: positions, marks and listed strikes."""

from clearspec.data.layout import Column, Layout
from clearspec.data.market_layouts import EXPIRY_NAMES, OPTION_TYPES, STRIKE_NAMES, TYPE_NAMES

_TYPES = OPTION_TYPES | dict.fromkeys(("f", "fut", "future", "futures", "xx"), "F")
_TYPES |= dict.fromkeys(("s", "swap"), "S")

PRODUCT = Column(
    "product", "text", ("product id", "contract", "instrument", "produkt"), blanks=True
)
SERIES = (
    Column("expiry", "date", EXPIRY_NAMES, required=False),
    Column("type", "choice", TYPE_NAMES, required=False, choices=_TYPES),
    Column("strike", "decimal", STRIKE_NAMES, required=False),
)

POSITIONS = Layout(
    "positions",
    (
        Column("account", "text", ("account id", "account number", "acct", "konto"), blanks=True),
        PRODUCT,
        Column("expiry", "date", (*EXPIRY_NAMES, "end", "end date"), blanks=True),
        *SERIES[1:],
        Column("quantity", "decimal", ("qty", "net quantity", "lots", "menge"), blanks=True),
        Column("price", "decimal", ("trade price", "premium", "preis"), required=False),
        Column("start", "date", ("start date",), required=False),
        Column("notional", "decimal", required=False),
    ),
    other_columns=lambda label: Column(label, "text", required=False),
    by_symbol=False,
    may_be_empty=True,
)

MARKS = Layout(
    "marks",
    (
        PRODUCT,
        *SERIES,
        Column(
            "price",
            "decimal",
            ("mark", "settlement price", "settlement", "settle", "close", "preis"),
            blanks=True,
        ),
        Column("date", "date", ("trade date", "datum"), required=False),
    ),
    by_symbol=False,
    may_be_empty=True,
)

LISTED = Layout("listed", (Column("strike", "decimal", STRIKE_NAMES),), by_symbol=False)
