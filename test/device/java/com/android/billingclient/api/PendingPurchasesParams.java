package com.android.billingclient.api;

import standin.Fields;

public final class PendingPurchasesParams {
  final Fields fields = new Fields();

  private PendingPurchasesParams() {}

  public static Builder newBuilder() {
    return new Builder();
  }

  public static final class Builder {

    private final PendingPurchasesParams built = new PendingPurchasesParams();

    private Builder() {}

    public Builder enableOneTimeProducts() {
      built.fields.set("oneTimeProducts", true);
      return this;
    }

    public Builder enablePrepaidPlans() {
      built.fields.set("prepaidPlans", true);
      return this;
    }

    public PendingPurchasesParams build() {
      built.fields.require("oneTimeProducts");
      return built;
    }
  }
}
