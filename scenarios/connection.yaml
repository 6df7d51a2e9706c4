version: 1
description: The app reaches Play, which can sell to this account
steps:
  - device.connect
  - device.features:
    expect:
      features.product-details: true
      features.subscriptions: true
  - device.country
  - device.purchases
