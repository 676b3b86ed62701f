"""Exchange products as spec files: indices, listings, settlement and margin.

The verbs here mirror the command line. Plugins build on `clearspec.sdk`.
"""

import importlib
from typing import TYPE_CHECKING

from clearspec.audit.trace import Trace
from clearspec.errors import ClearspecError, ClearspecWarning, InputError, PluginError, SpecError
from clearspec.hookspecs import hookimpl

if TYPE_CHECKING:
    from clearspec.api.arguments import Options
    from clearspec.api.audit import report, spec_diff, verify
    from clearspec.api.catalog import plugins, products, show
    from clearspec.api.clearing import margin, project, settle, variation
    from clearspec.api.contracts import contracts, strikes, tick
    from clearspec.api.indices import index
    from clearspec.api.specs import spec_check, spec_schema

__all__ = [
    "ClearspecError",
    "ClearspecWarning",
    "InputError",
    "Options",
    "PluginError",
    "SpecError",
    "Trace",
    "contracts",
    "hookimpl",
    "index",
    "margin",
    "plugins",
    "products",
    "project",
    "report",
    "settle",
    "show",
    "spec_check",
    "spec_diff",
    "spec_schema",
    "strikes",
    "tick",
    "variation",
    "verify",
]

# The verbs need pandas, so they are imported on first use: `--help` and plugins start quickly.
_VERBS = {
    "arguments": ("Options",),
    "catalog": ("plugins", "products", "show"),
    "clearing": ("margin", "project", "settle", "variation"),
    "contracts": ("contracts", "strikes", "tick"),
    "indices": ("index",),
    "specs": ("spec_check", "spec_schema"),
    "audit": ("report", "spec_diff", "verify"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _VERBS.items():
            if name in names:
                return getattr(importlib.import_module(f"clearspec.api.{module}"), name)
        raise AttributeError(f"module 'clearspec' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return __all__
