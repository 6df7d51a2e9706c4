version: 1
description: Get a token for alternative billing only, and report it
billing: alternative-only
inputs:
  currency:
    description: the currency of the report
    default: USD
  state:
    description: the state, used only when the phone is in India
    default: DL
steps:
  - device.country:
    as: phone
  - device.external-token:
    as: external
  # A free trial has zero amounts, so it costs nothing even if the account is not a tester.
  - server.report:
      id: $run
      token: $external.token
      freeTrial: true
      currency: $currency
      region: $phone.country
      state: $state
  - server.transaction: $run
    within: 30s
    expect:
      status: reported
      test: true
