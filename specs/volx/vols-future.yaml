format: 1
id: volx.vols-future
name: RealVol SPY future
status: proposed
source: VolX, More Than You Ever Wanted to Know About RealVol Instruments, 2016
calendar: us-equities
contract:
  kind: future
  underlying: volx.vols
  multiplier: 1000 USD
  expiry: {kind: weekly, day: friday, on_holiday: previous}
  final_price: {kind: close}
assumptions:
  - When Friday is a holiday, a contract expires or is listed on the trading day before, as SPY
    options do.
examples:
  - name: The sample calculation in the source
    inputs: {prices: examples/spy-closes-2015.csv}
    no_dividends: yes
    expect: {2015-02-06: 15.83}
