package com.android.billingclient.api;

public interface BillingProgramReportingDetailsListener {
  void onCreateBillingProgramReportingDetailsResponse(
    BillingResult result,
    BillingProgramReportingDetails details
  );
}
