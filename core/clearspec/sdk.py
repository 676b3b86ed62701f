"""What plugins build on. Bundled plugins import nothing else from Clearspec."""

from clearspec.api.arguments import read_table
from clearspec.audit.plots import chart
from clearspec.calendars.calendar import Calendar
from clearspec.calendars.rules import DateRule
from clearspec.calendars.sources import DaySource
from clearspec.clearing.fixing import Fixing
from clearspec.clearing.model import MarginModel, Market
from clearspec.data.layout import Column, Layout
from clearspec.data.layouts import PRICES
from clearspec.data.reader import Reader
from clearspec.data.source import Source
from clearspec.extras import require
from clearspec.indices.black76 import black76, implied_deviation
from clearspec.indices.daily import DailyMethod, RealizedMethod, tabulate, trailing
from clearspec.indices.estimators import CloseToClose
from clearspec.indices.history import History, log_ratio
from clearspec.indices.method import IndexMethod, NoValue
from clearspec.indices.options.book import Book
from clearspec.indices.options.carry import Carry
from clearspec.indices.options.expiries import Expiry, ExpirySelection
from clearspec.indices.options.filters import QuoteFilter
from clearspec.indices.options.forwards import ForwardRule, Parity
from clearspec.indices.options.futures import Futures
from clearspec.indices.options.method import OptionMethod
from clearspec.indices.run import Run
from clearspec.indices.ticks import Ticks
from clearspec.indices.underlying import Underlying
from clearspec.instruments.final_price import FinalPriceRule
from clearspec.instruments.series import Series
from clearspec.instruments.terms import ContractType, Future, ListedContract, Option
from clearspec.spec.component import Component, Terms
from clearspec.spec.fields import Clock, Day, Money, Number, Percent, Positive, Rounding

__all__ = [
    "PRICES",
    "Book",
    "Calendar",
    "Carry",
    "Clock",
    "CloseToClose",
    "Column",
    "Component",
    "ContractType",
    "DailyMethod",
    "DateRule",
    "Day",
    "DaySource",
    "Expiry",
    "ExpirySelection",
    "FinalPriceRule",
    "Fixing",
    "ForwardRule",
    "Future",
    "Futures",
    "History",
    "IndexMethod",
    "Layout",
    "ListedContract",
    "MarginModel",
    "Market",
    "Money",
    "NoValue",
    "Number",
    "Option",
    "OptionMethod",
    "Parity",
    "Percent",
    "Positive",
    "QuoteFilter",
    "Reader",
    "RealizedMethod",
    "Rounding",
    "Run",
    "Series",
    "Source",
    "Terms",
    "Ticks",
    "Underlying",
    "black76",
    "chart",
    "implied_deviation",
    "log_ratio",
    "read_table",
    "require",
    "tabulate",
    "trailing",
]
