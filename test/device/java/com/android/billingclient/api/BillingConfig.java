package com.android.billingclient.api;

import standin.Fields;

public final class BillingConfig {
  private final Fields fields;

  BillingConfig(Fields fields) {
    this.fields = fields;
  }

  public String getCountryCode() {
    return fields.text("countryCode");
  }
}
