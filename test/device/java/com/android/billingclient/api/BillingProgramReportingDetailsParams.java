package com.android.billingclient.api;

import standin.Fields;

public final class BillingProgramReportingDetailsParams {
  final Fields fields = new Fields();

  private BillingProgramReportingDetailsParams() {}

  public static Builder newBuilder() {
    return new Builder();
  }

  public static final class Builder {

    private final BillingProgramReportingDetailsParams built =
      new BillingProgramReportingDetailsParams();

    private Builder() {}

    public Builder setBillingProgram(int value) {
      built.fields.set("billingProgram", value);
      return this;
    }

    public BillingProgramReportingDetailsParams build() {
      built.fields.require("billingProgram");
      return built;
    }
  }
}
