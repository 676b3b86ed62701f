"""The strip as a tight plain-Python loop: the reference for the fast path and its benchmark."""

from math import exp, sqrt


def variance(chain, years, growth):
    """`chain` has (strike, call bid, call ask, put bid, put ask), by strike. Zero is no price."""
    least, forward = 1e300, None
    for strike, call_bid, call_ask, put_bid, put_ask in chain:
        if 0 < call_bid <= call_ask and 0 < put_bid <= put_ask:
            gap = call_bid + call_ask - put_bid - put_ask
            if abs(gap) < least - 1e-9:
                least, forward = abs(gap), strike + growth * round(gap, 8) / 2
    centre = len(chain) - 1
    while chain[centre][0] > forward:
        centre -= 1
    wings = []
    for rows, bid in ((chain[centre - 1 :: -1], 3), (chain[centre + 1 :], 1)):
        wing, zeros = [], 0
        for row in rows:
            if row[bid]:
                zeros = 0
                if row[bid] <= row[bid + 1]:
                    wing.append((row[0], (row[bid] + row[bid + 1]) / 2))
            elif (zeros := zeros + 1) == 2:
                break
        wings.append(wing)
    k0 = chain[centre][0]
    strip = [*wings[0][::-1], (k0, sum(chain[centre][1:]) / 4), *wings[1]]
    total = sum(
        (above[0] - below[0]) * price / (strike * strike)
        for below, (strike, price), above in zip(strip, strip[1:], strip[2:], strict=False)
    )
    total /= 2
    for (strike, price), (neighbour, _) in ((strip[0], strip[1]), (strip[-1], strip[-2])):
        total += abs(strike - neighbour) * price / (strike * strike)
    return (2 * growth * total - (forward / k0 - 1) ** 2) / years


def index(chains, years, rate):
    near, far = (t * variance(c, t, exp(rate * t)) for c, t in zip(chains, years, strict=True))
    share = (years[1] - 30 / 365) / (years[1] - years[0])
    return 100 * sqrt((share * near + (1 - share) * far) * 365 / 30)


def snapshots(quotes):
    """The arguments of `index` for each snapshot, from rows that run call, put by strike."""
    for time, rows in quotes.groupby("time"):
        chains, years = [], []
        for expiry, term in rows.groupby("expiry"):
            prices = term[["bid", "ask"]].to_numpy().reshape(-1, 4).T.tolist()
            chains.append(list(zip(term["strike"].tolist()[::2], *prices, strict=True)))
            years.append(((expiry - time).total_seconds() + 12 * 3600) / 31_536_000)
        yield chains, years


SPEC = """
format: 1
status: proposed
calendar: eurex
index:
  kind: variance-strip
  closes: 17:30
  expiry_time: 12:00
  clock: seconds
  expiries: as-given
  target_days: 30
  filters: [crossed, mid-price, zero-bid-stop]
  forward: {kind: parity, ties: lowest-strike}
  k0: at-or-below
  truncated_above: 25%
  rounding: {places: 4}
"""
