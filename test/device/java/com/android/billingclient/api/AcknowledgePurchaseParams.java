package com.android.billingclient.api;

import standin.Fields;

public final class AcknowledgePurchaseParams {
  final Fields fields = new Fields();

  private AcknowledgePurchaseParams() {}

  public static Builder newBuilder() {
    return new Builder();
  }

  public static final class Builder {

    private final AcknowledgePurchaseParams built = new AcknowledgePurchaseParams();

    private Builder() {}

    public Builder setPurchaseToken(String value) {
      built.fields.set("purchaseToken", value);
      return this;
    }

    public AcknowledgePurchaseParams build() {
      built.fields.require("purchaseToken");
      return built;
    }
  }
}
