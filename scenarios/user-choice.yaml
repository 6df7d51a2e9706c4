version: 1
description: You pick your own billing on the phone; the token is reported
billing: user-choice
manual: true
inputs:
  subscription: a subscription that the account does not have
  basePlan: one of its auto-renewing base plans
  currency:
    description: the currency of the report
    default: USD
  state:
    description: the state, used only when the phone is in India
    default: DL
steps:
  - device.country:
    as: phone
  - device.buy:
      product: $subscription
      basePlan: $basePlan
    as: choice
    expect:
      external.productIds: [$subscription]
  # A free trial has zero amounts, so it costs nothing even if the account is not a tester.
  - server.report:
      id: $run
      token: $choice.external.token
      freeTrial: true
      currency: $currency
      region: $phone.country
      state: $state
  - server.transaction: $run
    within: 30s
    expect:
      status: reported
      test: true
