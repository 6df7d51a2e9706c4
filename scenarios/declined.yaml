version: 1
description: Pay with the card that declines; nothing is bought
inputs:
  consumable: a one-time product that the account does not own
steps:
  - device.buy:
      product: $consumable
      card: declines
    expect:
      tapped: { not: false }
      # Which code a decline brings depends on the Play Store's version.
      response: { oneOf: [BILLING_UNAVAILABLE, ERROR, USER_CANCELED] }
  - device.purchases:
    expect:
      purchases.productIds: { without: $consumable }
