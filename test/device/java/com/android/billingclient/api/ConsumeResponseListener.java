package com.android.billingclient.api;

public interface ConsumeResponseListener {
  void onConsumeResponse(BillingResult result, String token);
}
