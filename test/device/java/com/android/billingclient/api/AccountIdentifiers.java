package com.android.billingclient.api;

import standin.Fields;

public final class AccountIdentifiers {
  private final Fields fields;

  AccountIdentifiers(Fields fields) {
    this.fields = fields;
  }

  public String getObfuscatedAccountId() {
    return fields.text("obfuscatedAccountId");
  }

  public String getObfuscatedProfileId() {
    return fields.text("obfuscatedProfileId");
  }
}
