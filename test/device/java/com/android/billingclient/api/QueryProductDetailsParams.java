package com.android.billingclient.api;

import java.util.List;
import java.util.stream.Collectors;
import standin.Fields;

public final class QueryProductDetailsParams {
  final Fields fields = new Fields();

  private QueryProductDetailsParams() {}

  public static Builder newBuilder() {
    return new Builder();
  }

  public static final class Builder {

    private final QueryProductDetailsParams built = new QueryProductDetailsParams();

    private Builder() {}

    public Builder setProductList(List<Product> value) {
      built.fields.set(
        "productList", value
          .stream()
          .map(each -> each.fields)
          .collect(Collectors.toList())
      );
      return this;
    }

    public QueryProductDetailsParams build() {
      built.fields.require("productList");
      return built;
    }
  }

  public static final class Product {

    final Fields fields = new Fields();

    private Product() {}

    public static Builder newBuilder() {
      return new Builder();
    }

    public static final class Builder {

      private final Product built = new Product();

      private Builder() {}

      public Builder setProductId(String value) {
        built.fields.set("productId", value);
        return this;
      }

      public Builder setProductType(String value) {
        built.fields.set("productType", value);
        return this;
      }

      public Product build() {
        built.fields.require("productId", "productType");
        return built;
      }
    }
  }
}
