package com.android.billingclient.api;

public interface LaunchExternalLinkResponseListener {
  void onLaunchExternalLinkResponse(BillingResult result);
}
