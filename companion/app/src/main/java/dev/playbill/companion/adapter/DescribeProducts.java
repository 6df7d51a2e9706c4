package dev.playbill.companion.adapter;

import com.android.billingclient.api.BillingClient;
import com.android.billingclient.api.ProductDetails;
import com.android.billingclient.api.ProductDetails.InstallmentPlanDetails;
import com.android.billingclient.api.ProductDetails.OneTimePurchaseOfferDetails;
import com.android.billingclient.api.ProductDetails.PricingPhase;
import com.android.billingclient.api.ProductDetails.RecurrenceMode;
import com.android.billingclient.api.ProductDetails.SubscriptionOfferDetails;
import com.android.billingclient.api.QueryProductDetailsResult;
import com.android.billingclient.api.UnfetchedProduct;
import dev.playbill.companion.core.Json;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.json.JSONObject;

/** Product details in the protocol's JSON. Both types come out as offers made of phases. */
final class DescribeProducts {
  private DescribeProducts() {}

  static JSONObject of(QueryProductDetailsResult result) {
    List<JSONObject> products = new ArrayList<>();
    for (ProductDetails product : result.getProductDetailsList()) products.add(product(product));
    List<JSONObject> unfetched = new ArrayList<>();
    for (UnfetchedProduct product : result.getUnfetchedProductList()) {
      unfetched.add(
        Json.object("productId", product.getProductId(), "reason", reason(product.getStatusCode()))
      );
    }
    return Json.object("products", products, "unfetched", unfetched);
  }

  private static JSONObject product(ProductDetails product) {
    List<JSONObject> offers = new ArrayList<>();
    for (OneTimePurchaseOfferDetails offer : oneTimeOffers(product)) offers.add(offer(offer));
    List<SubscriptionOfferDetails> plans = product.getSubscriptionOfferDetails();
    if (plans != null) for (SubscriptionOfferDetails offer : plans) offers.add(offer(offer));
    boolean subscription = BillingClient.ProductType.SUBS.equals(product.getProductType());
    return Json.object(
      "productId", product.getProductId(),
      "kind", subscription ? "subscription" : "product",
      "name", product.getName(),
      "title", product.getTitle(),
      "description", product.getDescription(),
      "offers", offers
    );
  }

  /** A product made before purchase options existed has only the single offer. */
  private static List<OneTimePurchaseOfferDetails> oneTimeOffers(ProductDetails product) {
    List<OneTimePurchaseOfferDetails> offers = product.getOneTimePurchaseOfferDetailsList();
    if (offers != null && !offers.isEmpty()) return offers;
    OneTimePurchaseOfferDetails only = product.getOneTimePurchaseOfferDetails();
    return only == null ? Collections.emptyList() : Collections.singletonList(only);
  }

  private static JSONObject offer(OneTimePurchaseOfferDetails offer) {
    JSONObject price = Json.object(
      "micros", Long.toString(offer.getPriceAmountMicros()),
      "currency", offer.getPriceCurrencyCode(),
      "formatted", offer.getFormattedPrice(),
      "period", offer.getRentalDetails() == null ? null : offer.getRentalDetails().getRentalPeriod(),
      "cycles", 1,
      "recurrence", "once"
    );
    return Json.object(
      "offerToken", offer.getOfferToken(),
      "basePlanId", null,
      "purchaseOptionId", offer.getPurchaseOptionId(),
      "offerId", offer.getOfferId(),
      "tags", offer.getOfferTags() == null ? Collections.emptyList() : offer.getOfferTags(),
      "phases", Collections.singletonList(price),
      "committedPayments", null
    );
  }

  private static JSONObject offer(SubscriptionOfferDetails offer) {
    List<JSONObject> phases = new ArrayList<>();
    for (PricingPhase phase : offer.getPricingPhases().getPricingPhaseList()) {
      phases.add(
        Json.object(
          "micros", Long.toString(phase.getPriceAmountMicros()),
          "currency", phase.getPriceCurrencyCode(),
          "formatted", phase.getFormattedPrice(),
          "period", phase.getBillingPeriod(),
          "cycles", phase.getBillingCycleCount(),
          "recurrence", recurrence(phase.getRecurrenceMode())
        )
      );
    }
    InstallmentPlanDetails plan = offer.getInstallmentPlanDetails();
    return Json.object(
      "offerToken", offer.getOfferToken(),
      "basePlanId", offer.getBasePlanId(),
      "purchaseOptionId", null,
      "offerId", offer.getOfferId(),
      "tags", offer.getOfferTags(),
      "phases", phases,
      "committedPayments", plan == null ? null : plan.getInstallmentPlanCommitmentPaymentsCount()
    );
  }

  private static String recurrence(int mode) {
    if (mode == RecurrenceMode.INFINITE_RECURRING) return "infinite";
    return mode == RecurrenceMode.FINITE_RECURRING ? "finite" : "once";
  }

  private static String reason(int status) {
    switch (status) {
      case UnfetchedProduct.StatusCode.INVALID_PRODUCT_ID_FORMAT:
        return "invalid-id";
      case UnfetchedProduct.StatusCode.PRODUCT_NOT_FOUND:
        return "not-found";
      case UnfetchedProduct.StatusCode.NO_ELIGIBLE_OFFER:
        return "no-eligible-offer";
      default:
        return "unknown";
    }
  }
}
