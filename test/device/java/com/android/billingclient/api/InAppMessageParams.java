package com.android.billingclient.api;

import standin.Fields;

public final class InAppMessageParams {
  final Fields fields = new Fields();

  private InAppMessageParams() {}

  public static Builder newBuilder() {
    return new Builder();
  }

  public static final class Builder {

    private final InAppMessageParams built = new InAppMessageParams();

    private Builder() {}

    public Builder addInAppMessageCategoryToShow(int value) {
      built.fields.set("inAppMessageCategoryToShow", value);
      return this;
    }

    public InAppMessageParams build() {
      return built;
    }
  }

  public @interface InAppMessageCategoryId {
    int TRANSACTIONAL = 2;
  }
}
