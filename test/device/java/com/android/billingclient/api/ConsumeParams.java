package com.android.billingclient.api;

import standin.Fields;

public final class ConsumeParams {
  final Fields fields = new Fields();

  private ConsumeParams() {}

  public static Builder newBuilder() {
    return new Builder();
  }

  public static final class Builder {

    private final ConsumeParams built = new ConsumeParams();

    private Builder() {}

    public Builder setPurchaseToken(String value) {
      built.fields.set("purchaseToken", value);
      return this;
    }

    public ConsumeParams build() {
      built.fields.require("purchaseToken");
      return built;
    }
  }
}
