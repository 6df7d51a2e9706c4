version: 1
description: The phone is offered every product that is active in its country
steps:
  - device.country:
    as: phone
  - server.catalog:
      region: $phone.country
    as: catalogue
    expect:
      productIds.length: { atLeast: 1 }
  - device.products: $catalogue.productIds
    expect:
      unfetched.productId: []
