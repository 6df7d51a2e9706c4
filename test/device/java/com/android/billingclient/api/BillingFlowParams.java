package com.android.billingclient.api;

import java.util.List;
import java.util.stream.Collectors;
import standin.Fields;

public final class BillingFlowParams {
  final Fields fields = new Fields();

  private BillingFlowParams() {}

  public static Builder newBuilder() {
    return new Builder();
  }

  public static final class Builder {

    private final BillingFlowParams built = new BillingFlowParams();

    private Builder() {}

    public Builder setProductDetailsParamsList(List<ProductDetailsParams> value) {
      built.fields.set(
        "productDetailsParamsList", value
          .stream()
          .map(each -> each.fields)
          .collect(Collectors.toList())
      );
      return this;
    }

    public Builder setIsOfferPersonalized(boolean value) {
      built.fields.set("offerPersonalized", value);
      return this;
    }

    public Builder setObfuscatedAccountId(String value) {
      built.fields.set("obfuscatedAccountId", value);
      return this;
    }

    public Builder setObfuscatedProfileId(String value) {
      built.fields.set("obfuscatedProfileId", value);
      return this;
    }

    public Builder setSubscriptionUpdateParams(SubscriptionUpdateParams value) {
      built.fields.set("subscriptionUpdateParams", value.fields);
      return this;
    }

    public Builder enableDeveloperBillingOption(DeveloperBillingOptionParams value) {
      built.fields.set("developerBillingOption", value.fields);
      return this;
    }

    public BillingFlowParams build() {
      built.fields.require("productDetailsParamsList");
      return built;
    }
  }

  public static final class ProductDetailsParams {

    final Fields fields = new Fields();

    private ProductDetailsParams() {}

    public static Builder newBuilder() {
      return new Builder();
    }

    public static final class Builder {

      private final ProductDetailsParams built = new ProductDetailsParams();

      private Builder() {}

      public Builder setProductDetails(ProductDetails value) {
        built.fields.set("productDetails", value.getProductId());
        return this;
      }

      public Builder setOfferToken(String value) {
        built.fields.set("offerToken", value);
        return this;
      }

      public Builder setSubscriptionProductReplacementParams(
        SubscriptionProductReplacementParams value
      ) {
        built.fields.set("subscriptionProductReplacementParams", value.fields);
        return this;
      }

      public ProductDetailsParams build() {
        built.fields.require("productDetails");
        return built;
      }
    }

    public static final class SubscriptionProductReplacementParams {

      final Fields fields = new Fields();

      private SubscriptionProductReplacementParams() {}

      public static Builder newBuilder() {
        return new Builder();
      }

      public static final class Builder {

        private final SubscriptionProductReplacementParams built =
          new SubscriptionProductReplacementParams();

        private Builder() {}

        public Builder setOldProductId(String value) {
          built.fields.set("oldProductId", value);
          return this;
        }

        public Builder setReplacementMode(int value) {
          built.fields.set("replacementMode", value);
          return this;
        }

        public SubscriptionProductReplacementParams build() {
          built.fields.require("oldProductId", "replacementMode");
          return built;
        }
      }

      public @interface ReplacementMode {
        int WITH_TIME_PRORATION = 1;
        int CHARGE_PRORATED_PRICE = 2;
        int WITHOUT_PRORATION = 3;
        int CHARGE_FULL_PRICE = 4;
        int DEFERRED = 5;
        int KEEP_EXISTING = 6;
      }
    }
  }

  public static final class SubscriptionUpdateParams {

    final Fields fields = new Fields();

    private SubscriptionUpdateParams() {}

    public static Builder newBuilder() {
      return new Builder();
    }

    public static final class Builder {

      private final SubscriptionUpdateParams built = new SubscriptionUpdateParams();

      private Builder() {}

      public Builder setOldPurchaseToken(String value) {
        built.fields.set("oldPurchaseToken", value);
        return this;
      }

      public Builder setOriginalExternalTransactionId(String value) {
        built.fields.set("originalExternalTransactionId", value);
        return this;
      }

      public Builder setSubscriptionReplacementMode(int value) {
        built.fields.set("subscriptionReplacementMode", value);
        return this;
      }

      public SubscriptionUpdateParams build() {
        return built;
      }
    }

    public @interface ReplacementMode {
      int WITH_TIME_PRORATION = 1;
      int CHARGE_PRORATED_PRICE = 2;
      int WITHOUT_PRORATION = 3;
      int CHARGE_FULL_PRICE = 5;
      int DEFERRED = 6;
    }
  }
}
