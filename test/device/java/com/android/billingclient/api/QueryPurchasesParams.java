package com.android.billingclient.api;

import standin.Fields;

public final class QueryPurchasesParams {
  final Fields fields = new Fields();

  private QueryPurchasesParams() {}

  public static Builder newBuilder() {
    return new Builder();
  }

  public static final class Builder {

    private final QueryPurchasesParams built = new QueryPurchasesParams();

    private Builder() {}

    public Builder setProductType(String value) {
      built.fields.set("productType", value);
      return this;
    }

    public Builder includeSuspendedSubscriptions(boolean value) {
      built.fields.set("includeSuspendedSubscriptions", value);
      return this;
    }

    public QueryPurchasesParams build() {
      built.fields.require("productType");
      return built;
    }
  }
}
