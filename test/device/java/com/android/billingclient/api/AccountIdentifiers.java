package com.android.billingclient.api;

import standin.Fields;

public final class AccountIdentifiers {
  private final Fields fields;

  AccountIdentifiers(Fields fields) {
    this.fields = fields;
  }

  public String getObfuscatedAccountId() {
    return idOrEmpty("obfuscatedAccountId");
  }

  public String getObfuscatedProfileId() {
    return idOrEmpty("obfuscatedProfileId");
  }

  private String idOrEmpty(String name) {
    String id = fields.text(name);
    return id == null ? "" : id;
  }
}
