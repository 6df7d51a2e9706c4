package dev.playbill.companion.core;

/** Who may take the payment. A BillingClient is built for one mode and cannot change it. */
public enum BillingMode {
  PLAY,
  USER_CHOICE,
  ALTERNATIVE_ONLY,
  EXTERNAL_CONTENT_LINK,
  EXTERNAL_OFFER,
  EXTERNAL_PAYMENTS,
}
