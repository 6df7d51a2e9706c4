package dev.playbill.companion.core;

import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.json.JSONObject;

/**
 * Runs purchase flows, one at a time, and ties what Play reports to the request that caused it.
 *
 * <p>Play has one listener for everything: the sheet's result, sometimes twice; an old pending
 * payment clearing; a code redeemed in the Play Store. Only a purchase that is new, and of a product
 * in the cart, ends a flow. The rest become events.
 */
final class Checkout implements Play.Listener {
  /** An error names no purchase, so a repeat of one must pass before the next sheet opens. */
  private static final long QUIET_MILLIS = 300;

  private static final class Flow {

    final Connection connection;
    final Request request;
    final List<String> productIds;
    final List<JSONObject> items;

    Flow(Connection connection, Request request, List<String> productIds, List<JSONObject> items) {
      this.connection = connection;
      this.request = request;
      this.productIds = productIds;
      this.items = items;
    }

    void reply(Response response, JSONObject purchase, JSONObject externalChoice) {
      request.reply(response, "purchase", purchase, "external", externalChoice, "items", items);
    }
  }

  private final Scheduler scheduler;
  private final Then<JSONObject> output;
  /** Every token met so far, with the request that bought it, or null if none of ours did. */
  private final Map<String, Long> buyers = new HashMap<>();
  private final Set<String> reported = new HashSet<>();
  private Request current;
  /** The flow whose sheet is open. It outlives a request that timed out. */
  private Flow open;
  private int echoesPossible;

  Checkout(Scheduler scheduler, Then<JSONObject> output) {
    this.scheduler = scheduler;
    this.output = output;
  }

  void requireIdle() {
    if (current != null && !current.isAnswered()) {
      throw new Failure("busy", "Another purchase is still under way.");
    }
  }

  void buy(Connection connection, Request request) {
    requireIdle();
    Cart cart = new Cart(request.params);
    if (cart.link != null && connection.mode() != BillingMode.EXTERNAL_PAYMENTS) {
      throw Failure.badRequest("A purchase takes a link only under external-payments.");
    }
    current = request;
    Catalog.fetch(connection, request, cart.productIds(), catalog ->
      Owned.fetch(connection, request, owned -> prepare(connection, request, cart, catalog, owned))
    );
  }

  private void prepare(
    Connection connection,
    Request request,
    Cart cart,
    Catalog catalog,
    Owned owned
  ) {
    for (JSONObject purchase : owned.purchases) {
      for (String token : Arrays.asList(Json.text(purchase, "token"), newestToken(purchase))) {
        if (!buyers.containsKey(token)) buyers.put(token, null);
      }
    }
    JSONObject old = owned.find(cart.oldToken);
    cart.nameOldProducts(old);
    List<String> productIds = cart.productIds();
    // A deferred replacement comes back as a new token for the old product.
    if (old != null) productIds.addAll(Json.list(old, "productIds", String.class));
    Flow flow = new Flow(connection, request, productIds, cart.chooseOffers(catalog));
    if (Json.flag(request.params, "preview")) flow.reply(Response.OK, null, null);
    else request.whenInFront(() -> launchWhenQuiet(cart, flow));
  }

  private void launchWhenQuiet(Cart cart, Flow flow) {
    if (echoesPossible > 0) {
      flow.request.after(50, () -> launchWhenQuiet(cart, flow));
      return;
    }
    // Never retried: a second launch could be a second purchase.
    flow.connection.whenReady(flow.request, play -> {
      Response launched = play.launch(cart);
      open = flow;
      if (launched.isOk()) flow.request.awaitPerson("sheet", Json.object("items", flow.items));
      else end(launched, null);
    });
  }

  @Override
  public void onPurchases(Response response, List<JSONObject> purchases) {
    scheduler.after(0, () -> {
      if (!response.isOk() || purchases.isEmpty()) end(response, null);
      else for (JSONObject purchase : purchases) onPurchase(purchase);
    });
  }

  @Override
  public void onExternalChoice(JSONObject choice) {
    scheduler.after(0, () -> end(Response.OK, choice));
  }

  private void onPurchase(JSONObject purchase) {
    String token = newestToken(purchase);
    boolean paid =
      purchase.isNull("pendingUpdate") && "purchased".equals(Json.text(purchase, "state"));
    if (!reported.add(token + " " + paid)) return;
    if (open != null && claim(open, purchase)) {
      Flow flow = open;
      open = null;
      if (!flow.request.isAnswered()) {
        flow.reply(Response.OK, purchase, null);
        return;
      }
    }
    if (!buyers.containsKey(token)) buyers.put(token, null);
    output.accept(Protocol.event(buyers.get(token), "purchase", purchase));
  }

  /** Ends the open flow with no purchase in hand. */
  private void end(Response response, JSONObject externalChoice) {
    echoesPossible++;
    scheduler.after(QUIET_MILLIS, () -> echoesPossible--);
    if (open == null) return;
    Flow flow = open;
    open = null;
    if (response.code.passing) flow.request.run(() -> settle(flow, response));
    else flow.reply(response, null, externalChoice);
  }

  /** A network or service error can hide a purchase that went through. */
  private void settle(Flow flow, Response response) {
    Owned.fetch(flow.connection, flow.request, owned -> {
      for (JSONObject purchase : owned.purchases) {
        if (claim(flow, purchase)) {
          flow.reply(Response.OK, purchase, null);
          return;
        }
      }
      flow.reply(response, null, null);
    });
  }

  /** Whether the purchase is this flow's doing. If so, it is noted as such. */
  private boolean claim(Flow flow, JSONObject purchase) {
    String token = newestToken(purchase);
    List<String> productIds = Json.list(purchase, "productIds", String.class);
    if (
      buyers.containsKey(token) || Collections.disjoint(productIds, flow.productIds)
    ) return false;
    buyers.put(token, flow.request.id);
    return true;
  }

  /** A plan change that awaits payment is reported on the old purchase, with the new token inside. */
  private static String newestToken(JSONObject purchase) {
    JSONObject update = Json.child(purchase, "pendingUpdate");
    return Json.text(update == null ? purchase : update, "token");
  }
}
