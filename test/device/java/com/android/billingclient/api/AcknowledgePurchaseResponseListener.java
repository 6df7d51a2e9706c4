package com.android.billingclient.api;

public interface AcknowledgePurchaseResponseListener {
  void onAcknowledgePurchaseResponse(BillingResult result);
}
