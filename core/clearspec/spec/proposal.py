"""The catalog as it is and as it would be, and every product that the difference reaches."""

import os
from dataclasses import dataclass, field, replace
from datetime import date

from clearspec.errors import SpecError
from clearspec.files import PathLike
from clearspec.spec.catalog import SUFFIXES, Catalog, id_of, is_calendar, spec_files
from clearspec.spec.differences import Difference, between_calendars, between_products
from clearspec.spec.product import Product


@dataclass
class Side:
    catalog: Catalog
    rules_as_of: date | None = None

    def product(self, name: str) -> Product:
        return self.catalog.product(name).as_of(self.rules_as_of)


@dataclass
class Reached:
    """A product or calendar that a proposal changes."""

    old_id: str
    new_id: str
    differences: list[Difference]
    via: str = ""  # how it is reached, if it is not named in the proposal
    replayed: bool = False


@dataclass
class Proposal:
    old: Side
    new: Side
    reached: list[Reached] = field(default_factory=list)


def _adopt(catalog: Catalog, given: PathLike, in_place_of: str | None = None) -> list[str]:
    """Bring in a file or a folder; and give the ids that it, or an id, stands for."""
    name = os.fspath(given)
    if name in (*catalog.product_ids(), *catalog.calendar_ids(), *map(id_of, catalog.documents())):
        return catalog.members(name)
    if not os.path.exists(name) and not name.lower().endswith(SUFFIXES):
        catalog.product(name)
    if os.path.isdir(name):
        documents = [catalog.adopt(path) for path in spec_files(name)]
    else:
        documents = [catalog.adopt(name, in_place_of)]
    if not documents:
        raise SpecError(f"{name}: the folder has no .yaml files.")
    calendars = [catalog.calendar_of(d).id for d in documents if is_calendar(d)]
    products = catalog.product_ids(documents)
    for product in products:
        catalog.product(product)
    return calendars + products


def between_dates(catalog: Catalog, name: PathLike, first: date, last: date) -> Proposal:
    product = catalog.product(name)
    proposal = Proposal(Side(catalog, first), Side(catalog, last))
    contract = product.version(last).rules.contract
    for each in [product, *([catalog.product(contract.underlying)] if contract else [])]:
        found = between_products(each.as_of(first), each.as_of(last))
        undated = [replace(difference, first=None) for difference in found]
        proposal.reached += [Reached(each.id, each.id, undated, replayed=True)] if found else []
    if contract and proposal.reached:
        _reach(proposal, product.id, f"settles on {contract.underlying}", replayed=True)
    return proposal


def between_specs(before: Catalog, after: Catalog, old: PathLike, new: PathLike) -> Proposal:
    proposal = Proposal(Side(before), Side(after))
    old_ids = _adopt(before, old)
    replaced = None
    if os.path.isfile(new) and not os.path.isdir(old):
        replaced = os.fspath(old)
        if os.path.isfile(old) and not is_calendar(before.adopt(old)):
            replaced = id_of(after.adopt(old))
    new_ids = _adopt(after, new, replaced)
    if len(old_ids) == len(new_ids) == 1 and old_ids != new_ids:  # two separate things
        names = old_ids[0], new_ids[0]
        if names[0] in before.calendar_ids():
            found = between_calendars(before.calendar(names[0]), after.calendar(names[1]))
        else:
            found = between_products(before.product(names[0]), after.product(names[1]))
        proposal.reached += [Reached(*names, found, replayed=True)] if found else []
        return proposal
    moved = _calendars(proposal)
    named = {*old_ids, *new_ids}
    ids = [set(catalog.product_ids()) for catalog in (before, after)]
    products: dict[str, Product] = {}
    for name in sorted(ids[0] | ids[1], key=lambda name: (name not in named, name)):
        (was, old_state), (now, state) = _lookup(before, name, ids[0]), _lookup(after, name, ids[1])
        if was and now:
            products[name] = now
            if found := between_products(was, now):
                via = (
                    "" if name in named else f"inherited from {now.parents[0]}" * bool(now.parents)
                )
                proposal.reached.append(Reached(name, name, found, via, replayed=not via))
        elif old_state != state:
            proposal.reached.append(Reached(name, name, [Difference("Product", old_state, state)]))
    for name, product in products.items():
        if calendars := sorted(moved & {version.rules.calendar for version in product.versions}):
            _reach(proposal, name, f"uses the calendar {calendars[0]}", replayed=True)
    indices = {
        entry.new_id: entry.replayed
        for entry in proposal.reached
        if entry.via or any(difference.first for difference in entry.differences)
    }
    for name, product in products.items():
        contracts = [version.rules.contract for version in product.versions]
        for index in sorted(indices.keys() & {c.underlying for c in contracts if c}):
            _reach(proposal, name, f"settles on {index}", indices[index])
    return proposal


def _lookup(catalog: Catalog, name: str, ids: set[str]) -> tuple[Product | None, str]:
    if name not in ids:
        return None, "absent"
    try:
        return catalog.product(name), "present"
    except SpecError as error:
        return None, f"invalid: {str(error).splitlines()[0]}"


def _calendars(proposal: Proposal) -> set[str]:
    """Add the calendars that differ, and return those whose days or hours do."""
    sides = proposal.old.catalog, proposal.new.catalog
    for name in sorted({*sides[0].calendar_ids(), *sides[1].calendar_ids()}):
        was, now = ([file.data for file in side.calendar_files(name)] for side in sides)
        if was != now:
            states = ["present" if name in side.calendar_ids() else "absent" for side in sides]
            found = [Difference("Calendar", states[0], states[1])]
            if "absent" not in states:
                found = between_calendars(sides[0].calendar(name), sides[1].calendar(name))
            proposal.reached += [Reached(name, name, found)] if found else []
    return {x.new_id for x in proposal.reached if any(d.first for d in x.differences)}


def _reach(proposal: Proposal, name: str, via: str, replayed: bool) -> None:
    entry = next((entry for entry in proposal.reached if entry.new_id == name), None)
    if entry is None:
        proposal.reached.append(Reached(name, name, [], via, replayed))
    else:
        entry.replayed |= replayed
