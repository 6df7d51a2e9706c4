version: 1
description: Buy, acknowledge, fail to buy twice, refund, see it gone
inputs:
  nonConsumable: a one-time product that the account does not own
steps:
  - device.buy: $nonConsumable
    as: bought
  - server.verify: $bought
    within: 30s
    expect:
      entitled: true
      test: true
      needsAcknowledgement: true
  - device.acknowledge: $bought
  - server.verify: $bought
    within: 30s
    expect:
      acknowledged: true
  - device.buy: $nonConsumable
    expect:
      response: ITEM_ALREADY_OWNED
  - server.refund:
      purchase: $bought
      revoke: true
  - server.verify: $bought
    within: 2min
    expect:
      entitled: false
  # The Play Store keeps its own list of purchases, which lags behind Google's.
  - device.owned: $bought
    within: 10min
    expect:
      owned: false
