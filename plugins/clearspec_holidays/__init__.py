"""The calendar specs that the other bundled plugins share."""

from pathlib import Path

from clearspec import hookimpl


@hookimpl
def clearspec_specs() -> list[Path]:
    here = Path(__file__).parent
    checkout = here.parents[1] / "specs" / "calendars"
    return [here / "specs" if (here / "specs").is_dir() else checkout]
