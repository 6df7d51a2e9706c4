package com.android.billingclient.api;

public interface BillingClientStateListener {
  void onBillingServiceDisconnected();

  void onBillingSetupFinished(BillingResult result);
}
