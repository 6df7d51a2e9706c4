package com.android.billingclient.api;

import standin.Fields;

public final class UnfetchedProduct {
  private final Fields fields;

  UnfetchedProduct(Fields fields) {
    this.fields = fields;
  }

  public String getProductId() {
    return fields.text("productId");
  }

  public int getStatusCode() {
    return fields.integer("statusCode");
  }

  public @interface StatusCode {
    int UNKNOWN = 0;
    int INVALID_PRODUCT_ID_FORMAT = 2;
    int PRODUCT_NOT_FOUND = 3;
    int NO_ELIGIBLE_OFFER = 4;
  }
}
