version: 1
description: Subscribe with an add-on, then revoke only the add-on
inputs:
  subscription: a subscription that the account does not have
  basePlan: one of its auto-renewing base plans
  addOn: another subscription, to buy with it
  addOnPlan: one of its base plans, with the same billing period
steps:
  - device.buy:
      product: $subscription
      basePlan: $basePlan
      addOns:
        - product: $addOn
          basePlan: $addOnPlan
    as: bundle
    expect:
      purchase.productIds: { contains: [$subscription, $addOn] }
  - device.acknowledge: $bundle
  - server.verify: $bundle
    within: 30s
    expect:
      test: true
      items.entitled: [true, true]
  - server.revoke:
      purchase: $bundle
      item: $addOn
  - server.verify: $bundle
    within: 2min
    expect:
      entitled: true
      items.entitled: { not: [true, true] }
