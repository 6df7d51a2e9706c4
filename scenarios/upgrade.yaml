version: 1
description: Change plans; the new token links to the old, which ends
inputs:
  subscription: a subscription that the account does not have
  basePlan: one of its auto-renewing base plans
  upgrade: the subscription to change to
  upgradePlan: one of its auto-renewing base plans
  mode:
    description: the replacement mode
    default: charge-full-price
steps:
  - device.buy:
      product: $subscription
      basePlan: $basePlan
    as: old
  # Play refuses to replace a subscription that is not acknowledged.
  - device.acknowledge: $old
  - device.buy:
      product: $upgrade
      basePlan: $upgradePlan
      replaces: $old
      mode: $mode
    as: new
  - device.acknowledge: $new
  - server.verify: $new
    within: 30s
    expect:
      entitled: true
      test: true
      linkedToken: $old.purchase.token
      items.productId: { contains: $upgrade }
  - server.verify: $old
    within: 2min
    expect:
      entitled: false
