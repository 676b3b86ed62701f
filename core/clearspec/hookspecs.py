"""Every hook that a plugin may implement.

Hooks take no arguments. Each is called once, when its answer is first needed, so import your
components inside the hook. The answers of all plugins are pooled; their order has no effect,
and a name claimed twice is an error wherever that name is used.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Protocol

import pluggy

if TYPE_CHECKING:
    from pathlib import Path

    from clearspec.spec.component import Component

hookspec = pluggy.HookspecMarker("clearspec")
hookimpl = pluggy.HookimplMarker("clearspec")


class Hooks(Protocol):
    @hookspec
    def clearspec_index_methods(self) -> Iterable[type[Component]]:
        """Return `IndexMethod` classes, and classes for the parts that a method picks by kind."""

    @hookspec
    def clearspec_calendars(self) -> Iterable[type[Component]]:
        """Return `DaySource` classes, which give trading days, and `DateRule` classes."""

    @hookspec
    def clearspec_filters(self) -> Iterable[type[Component]]:
        """Return `QuoteFilter` classes, which drop or fill quotes and give a reason for each."""

    @hookspec
    def clearspec_contract_types(self) -> Iterable[type[Component]]:
        """Return `ContractType` classes, and `FinalPriceRule` classes."""

    @hookspec
    def clearspec_margin_models(self) -> Iterable[type[Component]]:
        """Return `MarginModel` classes, which give each account's requirement."""

    @hookspec
    def clearspec_readers(self) -> Iterable[type[Component]]:
        """Return `Reader` classes. Each is shown every input file; at most one may claim it."""

    @hookspec
    def clearspec_specs(self) -> Iterable[Path]:
        """Return folders. Every .yaml or .yml file in or below one joins the catalog."""

    @hookspec
    def clearspec_commands(self) -> Mapping[str, Callable[..., Any]]:
        """Return commands by name: a function that Typer can wrap, or a `typer.Typer` group."""
