package com.android.billingclient.api;

import standin.Fields;

public final class GetBillingConfigParams {
  final Fields fields = new Fields();

  private GetBillingConfigParams() {}

  public static Builder newBuilder() {
    return new Builder();
  }

  public static final class Builder {

    private final GetBillingConfigParams built = new GetBillingConfigParams();

    private Builder() {}

    public GetBillingConfigParams build() {
      return built;
    }
  }
}
