package dev.playbill.companion.core;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.json.JSONObject;

/** One look-up of product details, for any number of ids of either type. */
final class Catalog {
  private static final int BATCH_SIZE = 20;

  private final Connection connection;
  private final Request request;
  private final Set<String> ids;
  private final Map<String, JSONObject> found = new LinkedHashMap<>();
  private final Map<String, String> reasons = new LinkedHashMap<>();

  private Catalog(Connection connection, Request request, List<String> ids) {
    this.connection = connection;
    this.request = request;
    this.ids = new LinkedHashSet<>(ids);
  }

  /** Play takes one type per query, so ids it does not know as products are tried as the other. */
  static void fetch(Connection connection, Request request, List<String> ids, Then<Catalog> next) {
    Catalog catalog = new Catalog(connection, request, ids);
    Runnable finish = () -> next.accept(catalog);
    catalog.query(ProductType.PRODUCT, catalog.missing(), () ->
      catalog.query(ProductType.SUBSCRIPTION, catalog.missing(), finish)
    );
  }

  /** The product, or null when Play did not return it. */
  JSONObject product(String id) {
    return found.get(id);
  }

  List<JSONObject> products() {
    List<JSONObject> products = new ArrayList<>();
    for (String id : ids) if (found.containsKey(id)) products.add(found.get(id));
    return products;
  }

  List<JSONObject> unfetched() {
    List<JSONObject> unfetched = new ArrayList<>();
    for (String id : missing()) {
      unfetched.add(Json.object("productId", id, "reason", reason(id), "explanation", explain(id)));
    }
    return unfetched;
  }

  String explain(String id) {
    switch (reason(id)) {
      case "not-found":
        return "Play has no active product with this id for this app and account.";
      case "invalid-id":
        return "This is not a valid product id.";
      case "no-eligible-offer":
        return "The product has no offer that this account can buy in its country.";
      default:
        return "Play did not say why.";
    }
  }

  private String reason(String id) {
    return reasons.containsKey(id) ? reasons.get(id) : "unknown";
  }

  private List<String> missing() {
    List<String> missing = new ArrayList<>(ids);
    missing.removeAll(found.keySet());
    return missing;
  }

  private void query(ProductType type, List<String> wanted, Runnable next) {
    if (wanted.isEmpty()) {
      next.run();
      return;
    }
    int size = Math.min(BATCH_SIZE, wanted.size());
    connection.<JSONObject>call(
      request,
      (play, answer) -> play.products(type, wanted.subList(0, size), answer),
      request.ifOk(batch -> {
        record(batch);
        query(type, wanted.subList(size, wanted.size()), next);
      })
    );
  }

  private void record(JSONObject batch) {
    for (JSONObject product : Json.list(batch, "products", JSONObject.class)) {
      found.put(Json.text(product, "productId"), product);
    }
    for (JSONObject product : Json.list(batch, "unfetched", JSONObject.class)) {
      String id = Json.text(product, "productId");
      String reason = Json.text(product, "reason");
      // Every id is "not found" under the type it does not have, so any other reason says more.
      if (!reasons.containsKey(id) || !"not-found".equals(reason)) reasons.put(id, reason);
    }
  }
}
