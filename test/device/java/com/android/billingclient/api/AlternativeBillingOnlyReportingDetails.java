package com.android.billingclient.api;

import standin.Fields;

public final class AlternativeBillingOnlyReportingDetails {
  private final Fields fields;

  AlternativeBillingOnlyReportingDetails(Fields fields) {
    this.fields = fields;
  }

  public String getExternalTransactionToken() {
    return fields.text("externalTransactionToken");
  }
}
