package com.android.billingclient.api;

public interface AlternativeBillingOnlyReportingDetailsListener {
  void onAlternativeBillingOnlyTokenResponse(
    BillingResult result,
    AlternativeBillingOnlyReportingDetails details
  );
}
