package dev.playbill.companion.core;

/** How a new plan takes over from an old one. The library numbers these in two different ways. */
public enum ReplacementMode {
  WITH_TIME_PRORATION,
  CHARGE_PRORATED_PRICE,
  WITHOUT_PRORATION,
  CHARGE_FULL_PRICE,
  DEFERRED,
  KEEP_EXISTING,
}
