package com.android.billingclient.api;

public interface BillingConfigResponseListener {
  void onBillingConfigResponse(BillingResult result, BillingConfig config);
}
