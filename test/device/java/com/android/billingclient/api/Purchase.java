package com.android.billingclient.api;

import java.util.List;
import standin.Fields;

public final class Purchase {
  private final Fields fields;

  Purchase(Fields fields) {
    this.fields = fields;
  }

  public String getPurchaseToken() {
    return fields.text("purchaseToken");
  }

  public String getOrderId() {
    return fields.text("orderId");
  }

  public String getPackageName() {
    return fields.text("packageName");
  }

  public List<String> getProducts() {
    return fields.texts("products");
  }

  public int getPurchaseState() {
    return fields.integer("purchaseState");
  }

  public long getPurchaseTime() {
    return Long.parseLong(fields.text("purchaseTime"));
  }

  public int getQuantity() {
    return fields.integer("quantity");
  }

  public boolean isAcknowledged() {
    return fields.flag("acknowledged");
  }

  public boolean isAutoRenewing() {
    return fields.flag("autoRenewing");
  }

  public boolean isSuspended() {
    return fields.flag("suspended");
  }

  public AccountIdentifiers getAccountIdentifiers() {
    return fields.child("accountIdentifiers", AccountIdentifiers::new);
  }

  public PendingPurchaseUpdate getPendingPurchaseUpdate() {
    return fields.child("pendingPurchaseUpdate", PendingPurchaseUpdate::new);
  }

  public String getOriginalJson() {
    return fields.text("originalJson");
  }

  public String getSignature() {
    return fields.text("signature");
  }

  public @interface PurchaseState {
    int PURCHASED = 1;
    int PENDING = 2;
  }

  public static final class PendingPurchaseUpdate {

    private final Fields fields;

    PendingPurchaseUpdate(Fields fields) {
      this.fields = fields;
    }

    public String getPurchaseToken() {
      return fields.text("purchaseToken");
    }

    public List<String> getProducts() {
      return fields.texts("products");
    }
  }
}
