version: 1
description: Buy a prepaid plan, which does not renew
inputs:
  prepaid: a subscription that the account does not have
  prepaidPlan: one of its prepaid base plans
steps:
  - device.buy:
      product: $prepaid
      basePlan: $prepaidPlan
    as: bought
  - device.acknowledge: $bought
  - server.verify: $bought
    within: 30s
    expect:
      entitled: true
      test: true
      autoRenewing: false
      items.plan: [prepaid]
