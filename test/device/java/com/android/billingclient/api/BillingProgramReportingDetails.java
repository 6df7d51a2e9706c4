package com.android.billingclient.api;

import standin.Fields;

public final class BillingProgramReportingDetails {
  private final Fields fields;

  BillingProgramReportingDetails(Fields fields) {
    this.fields = fields;
  }

  public String getExternalTransactionToken() {
    return fields.text("externalTransactionToken");
  }
}
