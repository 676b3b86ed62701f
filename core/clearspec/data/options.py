"""What a user can say about how to read files."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class ReadOptions:
    columns: Mapping[str, str] = field(default_factory=dict)  # our name -> the file's header
    date_format: str | None = None
    decimal: str | None = None
    symbol: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    # The keys of `columns` that some file has had. One option serves all of a run's files, so a
    # file may lack the header; but a header that no file has is a mistake.
    matched: set[str] = field(default_factory=set, compare=False)
