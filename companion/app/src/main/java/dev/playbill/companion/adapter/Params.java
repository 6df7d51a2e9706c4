package dev.playbill.companion.adapter;

import android.net.Uri;
import com.android.billingclient.api.BillingClient;
import com.android.billingclient.api.BillingClient.BillingProgram;
import com.android.billingclient.api.BillingClient.FeatureType;
import com.android.billingclient.api.BillingFlowParams;
import com.android.billingclient.api.BillingFlowParams.ProductDetailsParams;
import com.android.billingclient.api.BillingFlowParams.ProductDetailsParams.SubscriptionProductReplacementParams;
import com.android.billingclient.api.BillingFlowParams.SubscriptionUpdateParams;
import com.android.billingclient.api.DeveloperBillingOptionParams;
import com.android.billingclient.api.LaunchExternalLinkParams;
import com.android.billingclient.api.ProductDetails;
import dev.playbill.companion.core.BillingMode;
import dev.playbill.companion.core.Cart;
import dev.playbill.companion.core.ExternalLink;
import dev.playbill.companion.core.Feature;
import dev.playbill.companion.core.ProductType;
import dev.playbill.companion.core.ReplacementMode;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** The core's values in the library's terms. */
final class Params {
  private Params() {}

  static BillingFlowParams flow(Cart cart, Map<String, ProductDetails> products) {
    List<ProductDetailsParams> items = new ArrayList<>();
    for (Cart.Item item : cart.items) items.add(item(item, products.get(item.productId)));
    BillingFlowParams.Builder flow = BillingFlowParams.newBuilder()
      .setProductDetailsParamsList(items)
      .setIsOfferPersonalized(cart.personalized);
    if (cart.accountId != null) flow.setObfuscatedAccountId(cart.accountId);
    if (cart.profileId != null) flow.setObfuscatedProfileId(cart.profileId);
    if (cart.oldToken != null || cart.oldExternalId != null) flow.setSubscriptionUpdateParams(
      update(cart)
    );
    if (cart.link != null) flow.enableDeveloperBillingOption(developerOption(cart.link));
    return flow.build();
  }

  private static ProductDetailsParams item(Cart.Item item, ProductDetails product) {
    ProductDetailsParams.Builder params = ProductDetailsParams.newBuilder().setProductDetails(
      product
    );
    if (item.offerToken != null && !item.offerToken.isEmpty()) params.setOfferToken(
      item.offerToken
    );
    if (item.mode != null) {
      params.setSubscriptionProductReplacementParams(
        SubscriptionProductReplacementParams.newBuilder()
          .setOldProductId(item.oldProductId)
          .setReplacementMode(itemMode(item.mode))
          .build()
      );
    }
    return params.build();
  }

  // The mode for a whole subscription is deprecated but kept in 9.x, and most apps still use it.
  @SuppressWarnings("deprecation")
  private static SubscriptionUpdateParams update(Cart cart) {
    SubscriptionUpdateParams.Builder update = SubscriptionUpdateParams.newBuilder();
    if (cart.oldToken != null) update.setOldPurchaseToken(cart.oldToken);
    else update.setOriginalExternalTransactionId(cart.oldExternalId);
    if (cart.subscriptionMode != null) update.setSubscriptionReplacementMode(
      subscriptionMode(cart.subscriptionMode)
    );
    return update.build();
  }

  private static int itemMode(ReplacementMode mode) {
    switch (mode) {
      case WITH_TIME_PRORATION:
        return SubscriptionProductReplacementParams.ReplacementMode.WITH_TIME_PRORATION;
      case CHARGE_PRORATED_PRICE:
        return SubscriptionProductReplacementParams.ReplacementMode.CHARGE_PRORATED_PRICE;
      case WITHOUT_PRORATION:
        return SubscriptionProductReplacementParams.ReplacementMode.WITHOUT_PRORATION;
      case CHARGE_FULL_PRICE:
        return SubscriptionProductReplacementParams.ReplacementMode.CHARGE_FULL_PRICE;
      case DEFERRED:
        return SubscriptionProductReplacementParams.ReplacementMode.DEFERRED;
      case KEEP_EXISTING:
        return SubscriptionProductReplacementParams.ReplacementMode.KEEP_EXISTING;
      default:
        throw new IllegalArgumentException(mode.name());
    }
  }

  /** The same names as above with other numbers: 5 is DEFERRED there and CHARGE_FULL_PRICE here. */
  @SuppressWarnings("deprecation")
  private static int subscriptionMode(ReplacementMode mode) {
    switch (mode) {
      case WITH_TIME_PRORATION:
        return SubscriptionUpdateParams.ReplacementMode.WITH_TIME_PRORATION;
      case CHARGE_PRORATED_PRICE:
        return SubscriptionUpdateParams.ReplacementMode.CHARGE_PRORATED_PRICE;
      case WITHOUT_PRORATION:
        return SubscriptionUpdateParams.ReplacementMode.WITHOUT_PRORATION;
      case CHARGE_FULL_PRICE:
        return SubscriptionUpdateParams.ReplacementMode.CHARGE_FULL_PRICE;
      case DEFERRED:
        return SubscriptionUpdateParams.ReplacementMode.DEFERRED;
      default:
        throw new IllegalArgumentException(mode.name());
    }
  }

  private static DeveloperBillingOptionParams developerOption(ExternalLink link) {
    return DeveloperBillingOptionParams.newBuilder()
      .setBillingProgram(BillingProgram.EXTERNAL_PAYMENTS)
      .setLinkUri(Uri.parse(link.url))
      .setLaunchMode(
        link.open
          ? DeveloperBillingOptionParams.LaunchMode.LAUNCH_IN_EXTERNAL_BROWSER_OR_APP
          : DeveloperBillingOptionParams.LaunchMode.CALLER_WILL_LAUNCH_LINK
      )
      .build();
  }

  static LaunchExternalLinkParams link(ExternalLink link, BillingMode mode) {
    return LaunchExternalLinkParams.newBuilder()
      .setBillingProgram(program(mode))
      .setLinkUri(Uri.parse(link.url))
      .setLinkType(
        link.appDownload
          ? LaunchExternalLinkParams.LinkType.LINK_TO_APP_DOWNLOAD
          : LaunchExternalLinkParams.LinkType.LINK_TO_DIGITAL_CONTENT_OFFER
      )
      .setLaunchMode(
        link.open
          ? LaunchExternalLinkParams.LaunchMode.LAUNCH_IN_EXTERNAL_BROWSER_OR_APP
          : LaunchExternalLinkParams.LaunchMode.CALLER_WILL_LAUNCH_LINK
      )
      .build();
  }

  static int program(BillingMode mode) {
    switch (mode) {
      case EXTERNAL_CONTENT_LINK:
        return BillingProgram.EXTERNAL_CONTENT_LINK;
      case EXTERNAL_OFFER:
        return BillingProgram.EXTERNAL_OFFER;
      case EXTERNAL_PAYMENTS:
        return BillingProgram.EXTERNAL_PAYMENTS;
      default:
        throw new IllegalArgumentException(mode.name());
    }
  }

  static String type(ProductType type) {
    return type == ProductType.SUBSCRIPTION
      ? BillingClient.ProductType.SUBS
      : BillingClient.ProductType.INAPP;
  }

  static String feature(Feature feature) {
    switch (feature) {
      case SUBSCRIPTIONS:
        return FeatureType.SUBSCRIPTIONS;
      case SUBSCRIPTIONS_UPDATE:
        return FeatureType.SUBSCRIPTIONS_UPDATE;
      case PRICE_CHANGE_CONFIRMATION:
        return FeatureType.PRICE_CHANGE_CONFIRMATION;
      case IN_APP_MESSAGING:
        return FeatureType.IN_APP_MESSAGING;
      case PRODUCT_DETAILS:
        return FeatureType.PRODUCT_DETAILS;
      case BILLING_CONFIG:
        return FeatureType.BILLING_CONFIG;
      case ALTERNATIVE_BILLING_ONLY:
        return FeatureType.ALTERNATIVE_BILLING_ONLY;
      case EXTERNAL_OFFER:
        return FeatureType.EXTERNAL_OFFER;
      case SUSPENDED_SUBSCRIPTIONS:
        return FeatureType.INCLUDE_SUSPENDED_SUBSCRIPTIONS;
      default:
        throw new IllegalArgumentException(feature.name());
    }
  }
}
