package com.android.billingclient.api;

import standin.Fields;

public final class InAppMessageResult {
  private final Fields fields;

  InAppMessageResult(Fields fields) {
    this.fields = fields;
  }

  public int getResponseCode() {
    return fields.integer("responseCode");
  }

  public String getPurchaseToken() {
    return fields.text("purchaseToken");
  }

  public @interface InAppMessageResponseCode {
    int NO_ACTION_NEEDED = 0;
    int SUBSCRIPTION_STATUS_UPDATED = 1;
  }
}
