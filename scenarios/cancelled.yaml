version: 1
description: Close the sheet; nothing is bought
inputs:
  consumable: a one-time product that the account does not own
steps:
  - device.buy:
      product: $consumable
      card: none
    expect:
      response: USER_CANCELED
  - device.purchases:
    expect:
      purchases.productIds: { without: $consumable }
