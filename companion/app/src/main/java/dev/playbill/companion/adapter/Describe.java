package dev.playbill.companion.adapter;

import com.android.billingclient.api.AccountIdentifiers;
import com.android.billingclient.api.DeveloperProvidedBillingDetails;
import com.android.billingclient.api.InAppMessageResult;
import com.android.billingclient.api.InAppMessageResult.InAppMessageResponseCode;
import com.android.billingclient.api.Purchase;
import com.android.billingclient.api.UserChoiceDetails;
import dev.playbill.companion.core.Json;
import java.util.ArrayList;
import java.util.List;
import org.json.JSONObject;

/** Purchases and the user's choices, in the protocol's JSON. */
final class Describe {
  private Describe() {}

  static List<JSONObject> purchases(List<Purchase> purchases) {
    List<JSONObject> described = new ArrayList<>();
    if (purchases != null) for (Purchase purchase : purchases) described.add(purchase(purchase));
    return described;
  }

  private static JSONObject purchase(Purchase purchase) {
    AccountIdentifiers ids = purchase.getAccountIdentifiers();
    return Json.object(
      "token", purchase.getPurchaseToken(),
      "orderId", purchase.getOrderId(),
      "packageName", purchase.getPackageName(),
      "productIds", purchase.getProducts(),
      "state", state(purchase.getPurchaseState()),
      "purchaseTimeMillis", purchase.getPurchaseTime(),
      "quantity", purchase.getQuantity(),
      "acknowledged", purchase.isAcknowledged(),
      "autoRenewing", purchase.isAutoRenewing(),
      "suspended", purchase.isSuspended(),
      "accountId", ids == null ? null : ids.getObfuscatedAccountId(),
      "profileId", ids == null ? null : ids.getObfuscatedProfileId(),
      "pendingUpdate", pendingUpdate(purchase.getPendingPurchaseUpdate()),
      "originalJson", purchase.getOriginalJson(),
      "signature", purchase.getSignature()
    );
  }

  private static String state(int state) {
    if (state == Purchase.PurchaseState.PURCHASED) return "purchased";
    return state == Purchase.PurchaseState.PENDING ? "pending" : "unknown";
  }

  private static JSONObject pendingUpdate(Purchase.PendingPurchaseUpdate update) {
    if (update == null) return null;
    return Json.object("token", update.getPurchaseToken(), "productIds", update.getProducts());
  }

  static JSONObject choice(UserChoiceDetails choice) {
    List<String> productIds = new ArrayList<>();
    for (UserChoiceDetails.Product product : choice.getProducts()) productIds.add(product.getId());
    return Json.object(
      "token", choice.getExternalTransactionToken(),
      "productIds", productIds,
      "originalId", choice.getOriginalExternalTransactionId(),
      "url", null
    );
  }

  /** Under external payments the token is made before the flow, so the choice carries none. */
  static JSONObject choice(DeveloperProvidedBillingDetails choice) {
    List<String> productIds = new ArrayList<>();
    for (DeveloperProvidedBillingDetails.Product product : choice.getProducts()) {
      productIds.add(product.getId());
    }
    return Json.object(
      "token", null,
      "productIds", productIds,
      "originalId", choice.getOriginalExternalTransactionId(),
      "url", choice.getLinkUri()
    );
  }

  static JSONObject message(InAppMessageResult result) {
    int code = result.getResponseCode();
    return Json.object(
      "subscriptionUpdated", code == InAppMessageResponseCode.SUBSCRIPTION_STATUS_UPDATED,
      "token", result.getPurchaseToken()
    );
  }
}
