package com.android.billingclient.api;

import standin.Fields;

public final class BillingResult {
  private final Fields fields;

  BillingResult(Fields fields) {
    this.fields = fields;
  }

  public int getResponseCode() {
    return fields.integer("responseCode");
  }

  public int getOnPurchasesUpdatedSubResponseCode() {
    return fields.integer("onPurchasesUpdatedSubResponseCode");
  }

  public String getDebugMessage() {
    return fields.text("debugMessage");
  }
}
