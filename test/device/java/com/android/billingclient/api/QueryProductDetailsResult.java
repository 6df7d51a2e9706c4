package com.android.billingclient.api;

import java.util.List;
import standin.Fields;

public final class QueryProductDetailsResult {
  private final Fields fields;

  QueryProductDetailsResult(Fields fields) {
    this.fields = fields;
  }

  public List<ProductDetails> getProductDetailsList() {
    return fields.list("productDetailsList", ProductDetails::new);
  }

  public List<UnfetchedProduct> getUnfetchedProductList() {
    return fields.list("unfetchedProductList", UnfetchedProduct::new);
  }
}
