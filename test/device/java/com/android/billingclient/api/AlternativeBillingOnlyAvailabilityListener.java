package com.android.billingclient.api;

public interface AlternativeBillingOnlyAvailabilityListener {
  void onAlternativeBillingOnlyAvailabilityResponse(BillingResult result);
}
