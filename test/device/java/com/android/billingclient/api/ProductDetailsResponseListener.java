package com.android.billingclient.api;

public interface ProductDetailsResponseListener {
  void onProductDetailsResponse(BillingResult result, QueryProductDetailsResult found);
}
