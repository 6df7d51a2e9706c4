version: 1
description: Subscribe, acknowledge, cancel, revoke, see it gone
inputs:
  subscription: a subscription that the account does not have
  basePlan: one of its auto-renewing base plans
steps:
  - device.buy:
      product: $subscription
      basePlan: $basePlan
      accountId: $run
    as: bought
    expect:
      purchase.autoRenewing: true
  - server.verify: $bought
    within: 30s
    expect:
      state: active
      entitled: true
      test: true
      items.planId: [$basePlan]
      account.accountId: $run
  - server.acknowledge: $bought
  - server.cancel: $bought
  # A cancelled subscription gives access until its paid time runs out.
  - server.verify: $bought
    within: 30s
    expect:
      state: canceled
      entitled: true
  - server.revoke: $bought
  - server.verify: $bought
    within: 2min
    expect:
      entitled: false
  - device.owned: $bought
    within: 10min
    expect:
      owned: false
