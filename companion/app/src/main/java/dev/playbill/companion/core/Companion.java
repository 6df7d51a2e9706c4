package dev.playbill.companion.core;

import org.json.JSONObject;

/** Turns each request into calls to Play. */
final class Companion {
  private final Scheduler scheduler;
  private final Screen screen;
  private final Then<JSONObject> output;
  private final Checkout checkout;
  private final Connection connection;

  Companion(Play.Factory factory, Scheduler scheduler, Screen screen, Then<JSONObject> output) {
    this.scheduler = scheduler;
    this.screen = screen;
    this.output = output;
    this.checkout = new Checkout(scheduler, output);
    this.connection = new Connection(factory, checkout, scheduler, screen);
  }

  void handle(JSONObject message) {
    Request request = new Request(message, scheduler, screen, output);
    request.run(() -> dispatch(Json.requiredText(message, "op"), request));
  }

  void close() {
    connection.close();
  }

  private void dispatch(String op, Request request) {
    switch (op) {
      case "connect":
        connect(request);
        break;
      case "front":
        request.whenInFront(() -> request.reply(Response.OK));
        break;
      case "features":
        connection.whenReady(request, play -> features(request, play));
        break;
      case "country":
        country(request);
        break;
      case "products":
        products(request);
        break;
      case "purchases":
        purchases(request);
        break;
      case "buy":
        checkout.buy(connection, request);
        break;
      case "acknowledge":
      case "consume":
        new Finisher(connection, request, op.equals("consume")).start();
        break;
      case "messages":
        request.whenInFront(() -> connection.whenReady(request, play -> messages(request, play)));
        break;
      case "external-token":
        new ExternalToken(connection, request).start();
        break;
      default:
        throw Failure.badRequest("There is no operation called " + op + ".");
    }
  }

  private void connect(Request request) {
    BillingMode mode = Json.choice(
      request.params,
      "billing", BillingMode.values(),
      BillingMode.PLAY
    );
    if (mode != connection.mode()) checkout.requireIdle();
    connection.use(mode);
    connection.whenReady(request, play -> request.reply(Response.OK));
  }

  private void features(Request request, Play play) {
    JSONObject features = new JSONObject();
    for (Feature feature : Feature.values()) {
      Response response = play.supports(feature);
      if (!response.isOk() && response.code != ResponseCode.FEATURE_NOT_SUPPORTED) {
        request.reply(response);
        return;
      }
      Json.with(features, Json.word(feature), response.isOk());
    }
    request.reply(Response.OK, "features", features);
  }

  private void country(Request request) {
    connection.<String>call(request, Play::country, (response, country) ->
      request.reply(response, "country", country)
    );
  }

  private void products(Request request) {
    Catalog.fetch(connection, request, Json.list(request.params, "ids", String.class), found ->
      request.reply(Response.OK, "products", found.products(), "unfetched", found.unfetched())
    );
  }

  private void purchases(Request request) {
    Owned.fetch(connection, request, owned ->
      request.reply(
        Response.OK,
        "purchases", owned.purchases,
        "includesSuspended", owned.includesSuspended
      )
    );
  }

  private void messages(Request request, Play play) {
    Then<JSONObject> reply = shown ->
      request.reply(
        Response.OK,
        "subscriptionUpdated", Json.flag(shown, "subscriptionUpdated"),
        "token", Json.text(shown, "token")
      );
    play.showMessages(request.once(request.ifOk(reply)));
    request.awaitPerson("message", new JSONObject());
  }
}
