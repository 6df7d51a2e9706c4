version: 1
description: Buy, verify, consume on the phone; again, on the server
inputs:
  consumable: a one-time product that the account does not own
steps:
  - device.buy:
      product: $consumable
      accountId: $run
    as: first
    expect:
      purchase.state: purchased
      purchase.acknowledged: false
  - server.verify: $first
    within: 30s
    expect:
      entitled: true
      test: true
      orderId: $first.purchase.orderId
      account.accountId: $run
  - device.consume: $first
  - server.verify: $first
    within: 30s
    expect:
      items.consumed: [true]

  # Once consumed, it can be bought again.
  - device.buy: $consumable
    as: second
  - server.verify: $second
    within: 30s
    expect:
      entitled: true
  - server.consume: $second
  - device.owned: $second
    within: 5min
    expect:
      owned: false
