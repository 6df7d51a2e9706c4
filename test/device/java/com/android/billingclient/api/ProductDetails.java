package com.android.billingclient.api;

import java.util.List;
import standin.Fields;

public final class ProductDetails {
  private final Fields fields;

  ProductDetails(Fields fields) {
    this.fields = fields;
  }

  public String getProductId() {
    return fields.text("productId");
  }

  public String getProductType() {
    return fields.text("productType");
  }

  public String getName() {
    return fields.text("name");
  }

  public String getTitle() {
    return fields.text("title");
  }

  public String getDescription() {
    return fields.text("description");
  }

  public OneTimePurchaseOfferDetails getOneTimePurchaseOfferDetails() {
    return fields.child("oneTimePurchaseOfferDetails", OneTimePurchaseOfferDetails::new);
  }

  public List<OneTimePurchaseOfferDetails> getOneTimePurchaseOfferDetailsList() {
    return fields.list("oneTimePurchaseOfferDetailsList", OneTimePurchaseOfferDetails::new);
  }

  public List<SubscriptionOfferDetails> getSubscriptionOfferDetails() {
    return fields.list("subscriptionOfferDetails", SubscriptionOfferDetails::new);
  }

  public @interface RecurrenceMode {
    int INFINITE_RECURRING = 1;
    int FINITE_RECURRING = 2;
    int NON_RECURRING = 3;
  }

  public static final class OneTimePurchaseOfferDetails {

    private final Fields fields;

    OneTimePurchaseOfferDetails(Fields fields) {
      this.fields = fields;
    }

    public long getPriceAmountMicros() {
      return Long.parseLong(fields.text("priceAmountMicros"));
    }

    public String getPriceCurrencyCode() {
      return fields.text("priceCurrencyCode");
    }

    public String getFormattedPrice() {
      return fields.text("formattedPrice");
    }

    public String getOfferToken() {
      return fields.text("offerToken");
    }

    public String getPurchaseOptionId() {
      return fields.text("purchaseOptionId");
    }

    public String getOfferId() {
      return fields.text("offerId");
    }

    public List<String> getOfferTags() {
      return fields.texts("offerTags");
    }

    public RentalDetails getRentalDetails() {
      return fields.child("rentalDetails", RentalDetails::new);
    }

    public static final class RentalDetails {

      private final Fields fields;

      RentalDetails(Fields fields) {
        this.fields = fields;
      }

      public String getRentalPeriod() {
        return fields.text("rentalPeriod");
      }
    }
  }

  public static final class SubscriptionOfferDetails {

    private final Fields fields;

    SubscriptionOfferDetails(Fields fields) {
      this.fields = fields;
    }

    public String getOfferToken() {
      return fields.text("offerToken");
    }

    public String getBasePlanId() {
      return fields.text("basePlanId");
    }

    public String getOfferId() {
      return fields.text("offerId");
    }

    public List<String> getOfferTags() {
      return fields.texts("offerTags");
    }

    public PricingPhases getPricingPhases() {
      return fields.child("pricingPhases", PricingPhases::new);
    }

    public InstallmentPlanDetails getInstallmentPlanDetails() {
      return fields.child("installmentPlanDetails", InstallmentPlanDetails::new);
    }
  }

  public static final class PricingPhases {

    private final Fields fields;

    PricingPhases(Fields fields) {
      this.fields = fields;
    }

    public List<PricingPhase> getPricingPhaseList() {
      return fields.list("pricingPhaseList", PricingPhase::new);
    }
  }

  public static final class PricingPhase {

    private final Fields fields;

    PricingPhase(Fields fields) {
      this.fields = fields;
    }

    public long getPriceAmountMicros() {
      return Long.parseLong(fields.text("priceAmountMicros"));
    }

    public String getPriceCurrencyCode() {
      return fields.text("priceCurrencyCode");
    }

    public String getFormattedPrice() {
      return fields.text("formattedPrice");
    }

    public String getBillingPeriod() {
      return fields.text("billingPeriod");
    }

    public int getBillingCycleCount() {
      return fields.integer("billingCycleCount");
    }

    public int getRecurrenceMode() {
      return fields.integer("recurrenceMode");
    }
  }

  public static final class InstallmentPlanDetails {

    private final Fields fields;

    InstallmentPlanDetails(Fields fields) {
      this.fields = fields;
    }

    public int getInstallmentPlanCommitmentPaymentsCount() {
      return fields.integer("installmentPlanCommitmentPaymentsCount");
    }
  }
}
