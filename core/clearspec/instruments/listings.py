"""Which contracts exist, and when each trades."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

from clearspec import limits
from clearspec.errors import InputError
from clearspec.indices.engine import run_on
from clearspec.instruments.terms import ListedContract
from clearspec.job import Job
from clearspec.registry import blame
from clearspec.spec.product import Product, Rules

_YEAR = timedelta(370)
_DAY = timedelta(1)


def listed_terms(product: Product, day: date = date.max, listed: date = date.max) -> ListedContract:
    if not isinstance(contract := product.contract(day, listed), ListedContract):
        raise InputError(f"{product.id} is not listed: its dates and strike come with each trade.")
    return contract


def is_listed(product: Product) -> bool:
    return isinstance(product.version().rules.contract, ListedContract)


@dataclass
class Schedule:
    """A listed product's contracts, each known by its expiry."""

    job: Job
    product: Product

    def _by_rule(self, first: date, last: date) -> list[date]:
        calendar = self.job.calendar(self.product, last)
        return self.product.schedule(
            lambda day: listed_terms(self.product, day).expiry, calendar, first, last
        )

    def expiries(self, first: date, last: date) -> list[date]:
        launch = listed_terms(self.product).listing.first_day or first
        return self._by_rule(max(first, launch), last)

    def check(self, day: date) -> None:
        if not self.expiries(day, day):
            near = self.expiries(day - _YEAR, day)[-1:] + self.expiries(day, day + _YEAR)[:1]
            nearest = " and ".join(map(str, sorted(near, key=lambda other: abs(other - day))))
            launch = listed_terms(self.product).listing.first_day
            hint = f"The nearest are {nearest}." if near else f"Trading starts on {launch}."
            raise InputError(f"{day} is not an expiry of {self.product.id}. {hint}")

    def first_trading_day(self, expiry: date) -> date:
        """The first day on which the rules then in force list the contract."""
        changes = {v.start for v in self.product.versions}
        starts = sorted(start for start in changes if start <= expiry)
        for start, end in zip(starts, [*starts[1:], date.max], strict=True):
            day = self._listed_under(listed_terms(self.product, start), expiry)
            if day < start:
                day = self.job.calendar(self.product, start).shift(start - _DAY, 1)
            if day < end:
                break
        return day

    def _listed_under(self, terms: ListedContract, expiry: date) -> date:
        calendar = self.job.calendar(self.product, expiry)
        listing = terms.listing
        if listing.weeks_before_expiry:
            rule = listed_terms(self.product, expiry).expiry
            nominal = rule.pairs(calendar, expiry, expiry)[expiry]
            day = rule.adjust(calendar, nominal - timedelta(weeks=listing.weeks_before_expiry))
        else:
            count, reach = listing.expiries or 1, timedelta(32)
            while len(earlier := self._by_rule(expiry - reach, expiry - _DAY)) < count:
                reach *= 2
            day = calendar.shift(earlier[-count], 1)
        return max(day, listing.first_day or day)

    def rules(self, expiry: date, on: date | None = None) -> Rules:
        """The rules that govern one contract on a day; by default, on its expiry."""
        by_listing = any(version.listed_from > date.min for version in self.product.versions)
        listed = self.first_trading_day(expiry) if by_listing else date.max
        return self.product.version(on or expiry, listed).rules

    def trading_on(self, day: date) -> list[date]:
        found: list[date] = []
        start = day
        while start <= limits.LAST_DATE and (found or start - day <= _YEAR):
            for expiry in self.expiries(start, start + timedelta(90)):
                if self.first_trading_day(expiry) > day:
                    return found
                found.append(expiry)
            start += timedelta(91)
        return found

    def last_trading_time(self, expiry: date) -> datetime:
        close = self.job.calendar(self.product, expiry).close(expiry)
        clock = listed_terms(self.product, expiry, self.first_trading_day(expiry)).last_trading_time
        return min(close, datetime.combine(expiry, clock, close.tzinfo)) if clock else close

    def period(self, expiry: date) -> list[date]:
        """The days that the final price measures: only the last, if the index looks forward."""
        contract = self.rules(expiry).contract
        assert contract
        index = self.job.product(contract.underlying)
        with blame(method := index.method(expiry)):
            return method.period(expiry, run_on(self.job, index, expiry)) or [expiry]
