package com.android.billingclient.api;

import java.util.List;
import standin.Fields;

public final class UserChoiceDetails {
  private final Fields fields;

  UserChoiceDetails(Fields fields) {
    this.fields = fields;
  }

  public String getExternalTransactionToken() {
    return fields.text("externalTransactionToken");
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
