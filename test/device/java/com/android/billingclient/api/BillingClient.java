package com.android.billingclient.api;

import android.app.Activity;
import android.content.Context;
import standin.Fields;

/**
 * Signature stubs of the Play Billing Library. Whatever is public in this package must be in the
 * library's API listing, which a test checks. Whatever makes the stubs work is package-private, out
 * of the companion's reach.
 */
public abstract class BillingClient {
  public static Builder newBuilder(Context context) {
    return new Builder();
  }

  public abstract void startConnection(BillingClientStateListener listener);

  public abstract void endConnection();

  public abstract boolean isReady();

  public abstract BillingResult isFeatureSupported(String feature);

  public abstract void getBillingConfigAsync(
    GetBillingConfigParams params,
    BillingConfigResponseListener listener
  );

  public abstract void queryProductDetailsAsync(
    QueryProductDetailsParams params,
    ProductDetailsResponseListener listener
  );

  public abstract void queryPurchasesAsync(
    QueryPurchasesParams params,
    PurchasesResponseListener listener
  );

  public abstract BillingResult launchBillingFlow(Activity activity, BillingFlowParams params);

  public abstract void acknowledgePurchase(
    AcknowledgePurchaseParams params,
    AcknowledgePurchaseResponseListener listener
  );

  public abstract void consumeAsync(ConsumeParams params, ConsumeResponseListener listener);

  public abstract BillingResult showInAppMessages(
    Activity activity,
    InAppMessageParams params,
    InAppMessageResponseListener listener
  );

  public abstract void isAlternativeBillingOnlyAvailableAsync(
    AlternativeBillingOnlyAvailabilityListener listener
  );

  public abstract BillingResult showAlternativeBillingOnlyInformationDialog(
    Activity activity,
    AlternativeBillingOnlyInformationDialogListener listener
  );

  public abstract void createAlternativeBillingOnlyReportingDetailsAsync(
    AlternativeBillingOnlyReportingDetailsListener listener
  );

  public abstract void isBillingProgramAvailableAsync(
    int program,
    BillingProgramAvailabilityListener listener
  );

  public abstract void createBillingProgramReportingDetailsAsync(
    BillingProgramReportingDetailsParams params,
    BillingProgramReportingDetailsListener listener
  );

  public abstract void launchExternalLink(
    Activity activity,
    LaunchExternalLinkParams params,
    LaunchExternalLinkResponseListener listener
  );

  public @interface ProductType {
    String INAPP = "inapp";
    String SUBS = "subs";
  }

  public @interface BillingProgram {
    int EXTERNAL_CONTENT_LINK = 1;
    int EXTERNAL_OFFER = 3;
    int EXTERNAL_PAYMENTS = 4;
  }

  public @interface FeatureType {
    String SUBSCRIPTIONS = "subscriptions";
    String SUBSCRIPTIONS_UPDATE = "subscriptionsUpdate";
    String PRICE_CHANGE_CONFIRMATION = "priceChangeConfirmation";
    String IN_APP_MESSAGING = "bbb";
    String PRODUCT_DETAILS = "fff";
    String BILLING_CONFIG = "ggg";
    String ALTERNATIVE_BILLING_ONLY = "jjj";
    String EXTERNAL_OFFER = "kkk";
    String INCLUDE_SUSPENDED_SUBSCRIPTIONS = "nnn";
  }

  public static final class Builder {

    final Fields fields = new Fields();
    PurchasesUpdatedListener purchases;
    UserChoiceBillingListener userChoice;
    DeveloperProvidedBillingListener developerBilling;

    private Builder() {}

    public Builder setListener(PurchasesUpdatedListener listener) {
      purchases = listener;
      return this;
    }

    public Builder enablePendingPurchases(PendingPurchasesParams params) {
      fields.set("pendingPurchases", params.fields);
      return this;
    }

    public Builder enableUserChoiceBilling(UserChoiceBillingListener listener) {
      userChoice = listener;
      fields.set("userChoice", true);
      return this;
    }

    public Builder enableAlternativeBillingOnly() {
      fields.set("alternativeOnly", true);
      return this;
    }

    public Builder enableBillingProgram(int program) {
      fields.set("billingProgram", program);
      return this;
    }

    public Builder enableBillingProgram(EnableBillingProgramParams params) {
      developerBilling = params.listener;
      return enableBillingProgram(params.program);
    }

    public BillingClient build() {
      fields.require("pendingPurchases");
      return new FakeBillingClient(this);
    }
  }
}
