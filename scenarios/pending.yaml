version: 1
description: Pay with the slow card; no access until it clears
inputs:
  consumable: a one-time product that the account does not own
steps:
  - device.buy:
      product: $consumable
      card: slow-approves
    as: slow
    expect:
      purchase.state: pending
  - server.verify: $slow
    within: 30s
    expect:
      state: pending
      entitled: false
  - device.owned: $slow
    within: 15min
    expect:
      purchase.state: purchased
  - server.verify: $slow
    within: 30s
    expect:
      entitled: true
      test: true
  - device.consume: $slow
