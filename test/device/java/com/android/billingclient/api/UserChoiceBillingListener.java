package com.android.billingclient.api;

public interface UserChoiceBillingListener {
  void userSelectedAlternativeBilling(UserChoiceDetails details);
}
