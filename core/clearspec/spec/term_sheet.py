"""A product's or a calendar's terms, as text."""

import textwrap
from datetime import date

from clearspec.calendars.calendar import Calendar
from clearspec.spec.describe import amendments, lines
from clearspec.spec.product import Product


def _wrapped(text: str, depth: int = 0, lead: str = "") -> str:
    indent = "  " * depth
    return textwrap.fill(
        text, 100, initial_indent=indent + lead, subsequent_indent=indent + " " * len(lead)
    )


def term_sheet(product: Product, on: date | None) -> str:
    out = [f"{product.name} ({product.id})", f"Status: {product.status}"]
    if product.status == "draft":
        out[-1] += " (no exchange has published these terms)"
    out.append(_wrapped(f"Source: {product.source or 'none given'}"))
    if product.parents:
        out.append(f"Extends: {', which extends '.join(product.parents)}")
    out += ["", f"Rules in force on {on}" if on else "Rules, with every amendment"]
    for line in lines(product.version(on or date.max).rules):
        out.append(_wrapped(f"{line.labels[-1]}: {line.value}".rstrip(": "), line.depth + 1))
        if line.about:
            out.append(_wrapped(f"({line.about})", line.depth + 2))
    if dated := amendments(product):
        out += ["", "Amendments"]
        for when, version, changed in dated:
            out.append(_wrapped(f"{when}. Source: {version.source or 'none given'}", 1))
            out += [_wrapped(f"{term}: {was} -> {now}", 2, "- ") for term, was, now in changed]
    if product.assumptions:
        out += ["", "Assumptions", *(_wrapped(text, 1, "- ") for text in product.assumptions)]
    return "\n".join(out)


def calendar_sheet(calendar: Calendar) -> str:
    out = [
        f"Calendar {calendar.id}",
        f"Zone: {calendar.zone.key}",
        f"Regular close: {calendar.closes:%H:%M}",
        f"Known from {calendar.known_from} to {calendar.known_until}",
    ]
    if calendar.corrections:
        out += ["", "Corrections"]
        for day, (trading, reason) in sorted(calendar.corrections.items()):
            out.append(f"  {day}  {'open  ' if trading else 'closed'}  {reason}")
    if calendar.assumptions:
        out += ["", "Assumptions", *(_wrapped(text, 1, "- ") for text in calendar.assumptions)]
    return "\n".join(out)
