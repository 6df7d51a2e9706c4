package dev.playbill.companion.core;

public enum ProductType {
  PRODUCT,
  SUBSCRIPTION,
}
