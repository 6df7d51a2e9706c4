package dev.playbill.companion.core;

import java.util.ArrayList;
import java.util.List;
import org.json.JSONObject;

/** What the account owns now, of both types, suspended subscriptions included. */
final class Owned {
  final List<JSONObject> purchases = new ArrayList<>();
  /** False on a Play Store too old to list paused and unpaid subscriptions. */
  boolean includesSuspended;

  private Owned() {}

  static void fetch(Connection connection, Request request, Then<Owned> next) {
    Owned owned = new Owned();
    Runnable finish = () -> next.accept(owned);
    owned.query(connection, request, ProductType.PRODUCT, () ->
      owned.query(connection, request, ProductType.SUBSCRIPTION, finish)
    );
  }

  /** The purchase with this token, or null. */
  JSONObject find(String token) {
    for (JSONObject purchase : purchases) {
      if (Json.text(purchase, "token").equals(token)) return purchase;
    }
    return null;
  }

  private void query(Connection connection, Request request, ProductType type, Runnable next) {
    connection.<List<JSONObject>>call(
      request,
      (play, answer) -> {
        includesSuspended =
          type == ProductType.SUBSCRIPTION && play.supports(Feature.SUSPENDED_SUBSCRIPTIONS).isOk();
        play.purchases(type, includesSuspended, answer);
      },
      request.ifOk(listed -> {
        for (JSONObject each : listed) purchases.add(Json.with(each, "kind", Json.word(type)));
        next.run();
      })
    );
  }
}
