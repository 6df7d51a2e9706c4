package com.android.billingclient.api;

import java.util.List;
import standin.Fields;

public final class DeveloperProvidedBillingDetails {
  private final Fields fields;

  DeveloperProvidedBillingDetails(Fields fields) {
    this.fields = fields;
  }

  public String getLinkUri() {
    return fields.text("linkUri");
  }

  public String getOriginalExternalTransactionId() {
    return fields.text("originalExternalTransactionId");
  }

  public List<Product> getProducts() {
    return fields.list("products", Product::new);
  }

  public static final class Product {

    private final Fields fields;

    Product(Fields fields) {
      this.fields = fields;
    }

    public String getId() {
      return fields.text("id");
    }
  }
}
