package com.android.billingclient.api;

import standin.Fields;

public final class BillingProgramAvailabilityDetails {
  private final Fields fields;

  BillingProgramAvailabilityDetails(Fields fields) {
    this.fields = fields;
  }

  public int getBillingProgram() {
    return fields.integer("billingProgram");
  }
}
