"""One worker's share: read a piece, and measure its whole snapshots."""

from dataclasses import dataclass, field, replace
from decimal import localcontext
from typing import Any

import numpy as np
import pandas as pd

from clearspec.calendars.calendar import Calendar
from clearspec.data.inputs import Inputs
from clearspec.data.market_layouts import FUTURES, QUOTES
from clearspec.data.pieces import Piece, line_ends
from clearspec.errors import InputError, NoRowsError, UnsettledError, held_warnings
from clearspec.indices.options.measuring import measure
from clearspec.indices.run import Request, Run
from clearspec.job import Job
from clearspec.numbers import CONTEXT
from clearspec.spec.product import Product


@dataclass
class Measured:
    """A cut may fall within a snapshot, so a cut piece's first and last are left as `edges`."""

    terms: pd.DataFrame | None = None  # with the number of each one's `span`
    edges: pd.DataFrame | None = None
    notes: dict[str, Any] = field(default_factory=dict)  # plain data


@dataclass
class Work:
    """All that a worker needs. It holds no catalog, and reads no file but its piece."""

    index: Product
    calendars: dict[str, Calendar]
    request: Request
    spans: list[tuple[Any, Any]]
    inputs: Inputs  # with every table but the quotes held

    def product(self, name: str) -> Product:
        return self.index

    def calendar(self, name: str) -> Calendar:
        return self.calendars[name]

    def runs(self, inputs: Inputs) -> list[Run]:
        job = Job(self, inputs)
        return [Run(job, self.index, self.request, *span) for span in self.spans]


def measure_rows(runs: list[Run], quotes: pd.DataFrame) -> pd.DataFrame | None:
    parts = [(n, measure(run.method, run, quotes)) for n, run in enumerate(runs)]
    found = [terms.assign(span=n) for n, terms in parts if terms is not None]
    return pd.concat(found, ignore_index=True) if found else None


def measure_piece(piece: Piece, work: Work) -> Measured:
    try:
        with held_warnings() as said, localcontext(CONTEXT):
            done = _measured(piece, work)
    except NoRowsError as error:
        if piece.is_cut:
            raise UnsettledError(str(error)) from None
        said.append(str(error))
        done = Measured(notes={"lines": 0, "matched": [], "doubts": {}})
    except InputError as error:
        raise type(error)(piece.renumbered(str(error), piece.lines_before())) from None
    done.notes["warnings"] = said
    return done


def _measured(piece: Piece, work: Work) -> Measured:
    options = replace(work.inputs.options, matched=set())
    source = piece.source(options)
    inputs = replace(work.inputs, options=options, tables={}, readers=[], _cache={}, _carried={})
    runs = work.runs(inputs)
    quotes = inputs.read(source, QUOTES, runs[0].calendar.zone, runs[0].method.symbols)
    if FUTURES.name in inputs._carried and FUTURES.name not in inputs.held:
        inputs.derived = {}  # this file has its own futures
    times = quotes["time"].to_numpy().view(np.int64)
    if not len(times) or times.min() == np.datetime64("NaT", "us").view(np.int64):
        raise UnsettledError(f"{piece.name}: it has no times.")
    done = Measured()
    if piece.is_cut:
        inner = (times != times.min()) & (times != times.max())
        done.edges = quotes.iloc[np.flatnonzero(~inner)]
        start, count = int(inner.argmax()), int(np.count_nonzero(inner))
        in_order = inner[start : start + count].all()
        quotes = quotes.iloc[start : start + count] if in_order else quotes[inner]
    done.terms = measure_rows(runs, quotes)
    lines = line_ends(source.content) - line_ends(piece.header) if piece.span else 0
    doubts = {check: list(found) for check, found in runs[0]._job.doubts.items()}
    done.notes = {"lines": lines, "matched": sorted(options.matched), "doubts": doubts}
    return done
