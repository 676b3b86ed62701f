"""NSE's downloads."""

import json
import re
from typing import Any, ClassVar

import pandas as pd

from clearspec import InputError
from clearspec.sdk import Reader, Source


class ChainJson(Reader):
    """The website's option-chain reply."""

    kind: ClassVar[str] = "nse-chain-json"
    gives: ClassVar[tuple[str, ...]] = ("quotes",)

    def recognises(self, source: Source) -> bool:
        return source.head.lstrip().startswith("{") and bool(
            re.search(r'"(records|filtered)"\s*:', source.head)
        )

    def read(self, source: Source) -> dict[str, pd.DataFrame]:
        try:
            records = json.loads(source.utf8, parse_float=str, parse_int=str)["records"]
            rows = [
                _option(records["timestamp"], line, side)
                for line in records["data"]
                for side in ("CE", "PE")
                if line.get(side)
            ]
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
            raise InputError(
                f"{source.name}: this is not a whole option chain ({type(error).__name__}: "
                f"{error}). It looks like a failed download: fetch it again."
            ) from None
        columns = ["time", "symbol", "expiry", "strike", "type", "bid", "ask"]
        return {"quotes": pd.DataFrame(rows, range(1, len(rows) + 1), columns)}


def _option(time: str, line: dict[str, Any], side: str) -> tuple[Any, ...]:
    option = line[side]
    expiry = line.get("expiryDate") or option["expiryDate"]
    bid, ask = option["bidprice"], option["askPrice"]
    return time, option.get("underlying"), expiry, line["strikePrice"], side, bid, ask


class ChainCsv(Reader):
    """The website's option-chain CSV. The expiry is in the file's name, and the time nowhere."""

    kind: ClassVar[str] = "nse-chain-csv"
    gives: ClassVar[tuple[str, ...]] = ("quotes",)

    def recognises(self, source: Source) -> bool:
        start = source.head[:2000].upper()
        return all(word in start for word in ("CHNG IN OI", "BID QTY", "STRIKE"))

    def read(self, source: Source) -> dict[str, pd.DataFrame]:
        named = re.search(r"ED-(.+?)-(\d\d-[A-Za-z]{3}-\d{4})", source.file_name)
        expiry = re.search(r"\d\d-[A-Za-z]{3}-\d{4}", source.file_name)
        if not expiry:
            raise InputError(
                f"{source.name}: NSE gives the expiry only in the file's name. "
                "Restore a name such as option-chain-ED-NIFTY-30-May-2024.csv."
            )
        table = source.table_under("STRIKE", "BID", "ASK")
        if any(list(table.columns).count(name) != 2 for name in ("bid", "ask")):
            raise InputError(
                f"{source.name}: calls and puts each need BID and ASK. Fetch it again."
            )
        quotes = pd.DataFrame({"expiry": expiry[0], "strike": table["strike"]})
        for side, name in enumerate(("call", "put")):
            quotes[f"{name}_bid"] = table[["bid"]].iloc[:, side]
            quotes[f"{name}_ask"] = table[["ask"]].iloc[:, side]
        return {"quotes": quotes.assign(symbol=named[1]) if named else quotes}


# Our names, and the headers in the old layout and in UDiFF.
_BHAVCOPY = {
    "time": ("timestamp", "traddt"),
    "symbol": ("symbol", "tckrsymb"),
    "expiry": ("expiry_dt", "xprydt"),
    "strike": ("strike_pr", "strkpric"),
    "type": ("option_typ", "optntp"),
    "close": ("close", "clspric"),
    "volume": ("contracts", "ttltradgvol"),
}


class Bhavcopy(Reader):
    """The end-of-day derivatives file, old or UDiFF, which has the futures too. A row's price is
    its close; a row that did not trade has none, because its close is stale."""

    kind: ClassVar[str] = "nse-bhavcopy"
    gives: ClassVar[tuple[str, ...]] = ("quotes", "futures")

    def _headers(self, source: Source) -> tuple[str, ...] | None:
        words = set(re.findall(r"\w+", source.head[:2000].lower()))
        return next((h for h in zip(*_BHAVCOPY.values(), strict=True) if set(h) <= words), None)

    def recognises(self, source: Source) -> bool:
        return self._headers(source) is not None

    def read(self, source: Source) -> dict[str, pd.DataFrame]:
        headers = self._headers(source) or ()
        table = source.table_under(*headers)[list(headers)].set_axis(list(_BHAVCOPY), axis=1)
        traded = table["volume"].str.contains("[1-9]")
        table["close"] = table["close"].where(traded, "")
        is_future = table["type"].str.upper().isin(["", "XX", "-"])
        futures = table[is_future][["time", "symbol", "expiry", "close"]]
        options = table[~is_future].drop(columns="volume").rename(columns={"close": "trade"})
        return {"quotes": options} | ({"futures": futures} if len(futures) else {})
