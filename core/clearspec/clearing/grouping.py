"""The grouping of one expiry's options that needs the least margin, for many books at once.

Each short contract is covered, paired with a short of the other type, or left alone. Covered
shorts form one group with all the longs, since splitting a group never lowers its greatest loss.
That makes a small integer programme. A solver takes a millisecond a call, too long for a clearing
house's accounts, so small books are solved side by side in arrays, and only large ones by SciPy.
Floats choose the grouping; its cost is always worked out in integers.
"""

from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

from clearspec.errors import ClearspecError

_SMALL = 16  # short legs
_ROUNDS = 60
_NOISE = 1e-9


@dataclass
class Books:
    """Books of one shape. The first axis is the book; short calls come before short puts."""

    calls: int
    quantity: Any  # by short leg
    alone: Any  # by short leg: the margin of one uncovered contract
    saving: Any  # by short call and short put: what pairing one of each saves
    owed: Any  # by level and short leg: what one contract owes at expiry
    earned: Any  # by level: what all the longs earn. A loss is greatest at a long's strike
    longs: Any  # long calls, and long puts

    def __getitem__(self, chosen: Any) -> Self:
        return type(self)(self.calls, *(getattr(self, f.name)[chosen] for f in fields(self)[1:]))

    def losses(self, covered: Any) -> Any:
        return (self.owed * covered[:, None, :]).sum(axis=2) - self.earned

    def loss(self, covered: Any) -> Any:
        return self.losses(covered).max(axis=1, initial=0)

    def cost(self, choice: Any) -> Any:
        """The margin beyond the longs' price. `choice` has numbers covered, then numbers paired."""
        covered, paired = np.split(choice, [self.quantity.shape[1]], axis=1)
        uncovered = ((self.quantity - covered) * self.alone).sum(axis=1)
        return uncovered - (paired * self.saving).sum(axis=1) + self.loss(covered)

    def uses(self) -> Any:
        """What each choice takes up: of each short leg, of the long calls, and of the long puts."""
        legs = self.quantity.shape[1]
        is_put = np.arange(legs) >= self.calls
        call, put = np.divmod(np.arange(self.saving.shape[1]), max(legs - self.calls, 1))
        pairs = (
            np.eye(legs + 2, dtype=int)[:, call] + np.eye(legs + 2, dtype=int)[:, put + self.calls]
        )
        return np.hstack([np.vstack([np.eye(legs, dtype=int), ~is_put, is_put]), pairs])


def least(books: Books) -> Any:
    """Each book's best choice, as `Books.cost` takes it."""
    count, legs = books.quantity.shape
    best = np.zeros((count, legs + books.saving.shape[1]), dtype=np.int64)
    if not legs or not (books.earned.shape[1] or books.saving.shape[1]):
        return best
    unsolved = _branch_and_bound(books, best) if legs <= _SMALL else range(count)
    for book in unsolved:
        best[book] = _by_solver(books[book : book + 1])
    return best


def _programme(books: Books, low: Any, high: Any) -> tuple[Any, Any]:
    """Tableaux for the choices beyond `low` covered, and their unit of money.

    Columns: the choices, the rise in the loss, and the limits. The last row is minus the gain.
    """
    count, levels, legs = books.owed.shape
    uses = books.uses()
    unit = np.maximum(books.alone.max(axis=1), 1).astype(float)[:, None]
    table = np.zeros((count, 2 * legs + 3 + levels, uses.shape[1] + 2))
    table[:, : legs + 2, :-2] = uses
    table[:, : legs + 2, -1] = np.hstack([books.quantity, books.longs]) - low @ uses[:, :legs].T
    table[:, legs + 2 : 2 * legs + 2, :legs] = np.eye(legs)
    table[:, legs + 2 : 2 * legs + 2, -1] = high - low
    table[:, 2 * legs + 2 : -1, :legs] = books.owed / unit[:, :, None]
    table[:, 2 * legs + 2 : -1, -2] = -1
    table[:, 2 * legs + 2 : -1, -1] = (books.loss(low)[:, None] - books.losses(low)) / unit
    table[:, -1, :-2] = -np.hstack([books.alone, books.saving]) / unit
    table[:, -1, -2] = 1
    return table, unit[:, 0]


def _simplex(table: Any) -> tuple[Any, Any]:
    """Each tableau's best fractional solution and its gain; NaN for one that does not settle."""
    count, rows, columns = table.shape[0], table.shape[1] - 1, table.shape[2] - 1
    solution, gain = np.zeros((count, columns + rows)), np.full(count, np.nan)
    live = np.arange(count)
    outside = np.tile(np.arange(columns), (count, 1))
    inside = np.tile(np.arange(columns, columns + rows), (count, 1))
    for _ in range(4 * (rows + columns)):
        column = table[:, -1, :-1].argmin(axis=1)
        done = table[np.arange(len(live)), -1, column] > -_NOISE / 1000
        if done.any():
            solution[live[done, None], inside[done]] = table[done, :-1, -1]
            gain[live[done]] = table[done, -1, -1]
            live, table, column = live[~done], table[~done], column[~done]
            inside, outside = inside[~done], outside[~done]
        if not len(live):
            break
        each = np.arange(len(live))
        entering = table[each, :, column]
        ratios = np.full((len(live), rows), np.inf)
        np.divide(table[:, :-1, -1], entering[:, :-1], out=ratios, where=entering[:, :-1] > _NOISE)
        row = ratios.argmin(axis=1)
        pivot = entering[each, row][:, None]
        leaving = table[each, row] / pivot
        table -= entering[:, :, None] * leaving[:, None, :]
        table[each, row] = leaving
        table[each, :, column] = -entering / pivot
        table[each, row, column] = 1 / pivot[:, 0]
        inside[each, row], outside[each, column] = outside[each, column], inside[each, row]
    return solution[:, : columns - 1], gain


def _branch_and_bound(books: Books, best: Any) -> list[int]:
    """Fill in `best`, and return the books whose search was given up."""
    count, legs = books.quantity.shape
    uses, room = books.uses(), np.hstack([books.quantity, books.longs])
    cost = books.cost(best)
    owner, low, high = np.arange(count), np.zeros_like(best[:, :legs]), books.quantity
    given_up = np.zeros(count, dtype=bool)
    for _ in range(_ROUNDS):
        if not len(owner):
            break
        nodes = books[owner]
        table, unit = _programme(nodes, low, high)
        choice, gain = _simplex(table)
        base = np.hstack([low, np.zeros_like(nodes.saving, dtype=np.int64)])
        choice += base
        whole = np.floor(choice + 1e-6).astype(np.int64)
        sound = ~np.isnan(gain) & (whole >= 0).all(axis=1) & (whole @ uses.T <= room[owner]).all(1)
        given_up[owner[~sound]] = True
        found = np.where(sound, nodes.cost(whole), cost[owner])
        np.minimum.at(cost, owner, found)
        better = sound & (found == cost[owner])
        best[owner[better]] = whole[better]
        # Costs are whole numbers, so a branch must promise to save at least one.
        promise = (cost[owner] - nodes.cost(base)).astype(float) + gain * unit
        fraction = (choice - whole)[:, :legs]
        given_up |= np.bincount(owner, minlength=count) > 200
        open_ = (promise > 0.5) & (fraction.max(axis=1) > 1e-6) & ~given_up[owner]
        split = np.eye(legs, dtype=bool)[fraction[open_].argmax(axis=1)]
        owner, low, high, edge = owner[open_], low[open_], high[open_], whole[open_, :legs]
        low = np.vstack([low, np.where(split, edge + 1, low)])
        high = np.vstack([np.where(split, edge, high), high])
        owner = np.tile(owner, 2)
        possible = (low @ uses[:, :legs].T <= room[owner]).all(axis=1)
        owner, low, high = owner[possible], low[possible], high[possible]
    given_up[owner] = True
    return np.flatnonzero(given_up).tolist()


def _by_solver(book: Books) -> Any:
    from scipy.optimize import LinearConstraint, milp

    table, unit = _programme(book, np.zeros_like(book.quantity), book.quantity)
    table = table[0]
    result = milp(
        table[-1, :-1] * unit[0],
        integrality=np.arange(table.shape[1] - 1) < table.shape[1] - 2,
        constraints=LinearConstraint(table[:-1, :-1], ub=table[:-1, -1]),
        options={"mip_rel_gap": 0},
    )
    if not result.success:
        raise ClearspecError(f"No least grouping was found for an account ({result.message}).")
    return np.rint(result.x[:-1]).astype(np.int64)
