package dev.playbill.companion.core;

/** What a Play Store can be asked whether it supports. */
public enum Feature {
  SUBSCRIPTIONS,
  SUBSCRIPTIONS_UPDATE,
  PRICE_CHANGE_CONFIRMATION,
  IN_APP_MESSAGING,
  PRODUCT_DETAILS,
  BILLING_CONFIG,
  ALTERNATIVE_BILLING_ONLY,
  EXTERNAL_OFFER,
  SUSPENDED_SUBSCRIPTIONS,
}
