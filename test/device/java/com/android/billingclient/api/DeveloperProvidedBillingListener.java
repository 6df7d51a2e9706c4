package com.android.billingclient.api;

public interface DeveloperProvidedBillingListener {
  void onUserSelectedDeveloperBilling(DeveloperProvidedBillingDetails details);
}
