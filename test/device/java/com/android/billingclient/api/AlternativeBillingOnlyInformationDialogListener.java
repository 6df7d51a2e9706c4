package com.android.billingclient.api;

public interface AlternativeBillingOnlyInformationDialogListener {
  void onAlternativeBillingOnlyInformationDialogResponse(BillingResult result);
}
