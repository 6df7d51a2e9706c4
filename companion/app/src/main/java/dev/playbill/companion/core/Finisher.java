package dev.playbill.companion.core;

import org.json.JSONObject;

/** Acknowledges or consumes one purchase, and reads it back when a retry leaves room for doubt. */
final class Finisher {
  private final Connection connection;
  private final Request request;
  private final String token;
  private final boolean consume;
  private int attempts;

  Finisher(Connection connection, Request request, boolean consume) {
    this.connection = connection;
    this.request = request;
    this.token = Json.requiredText(request.params, "token");
    this.consume = consume;
  }

  /** Reading first also refreshes Play's cache, which when stale answers ITEM_NOT_OWNED. */
  void start() {
    Owned.fetch(connection, request, owned -> send(owned.find(token)));
  }

  private void send(JSONObject before) {
    if (before != null) {
      if ("pending".equals(Json.text(before, "state"))) {
        throw new Failure("pending", "The purchase has not been paid for yet.");
      }
      if (consume && "subscription".equals(Json.text(before, "kind"))) {
        throw Failure.badRequest("A subscription cannot be consumed.");
      }
      if (isFinished(before)) {
        request.reply(Response.OK, "alreadyDone", true, "attempts", 0);
        return;
      }
    }
    connection.<Void>call(
      request,
      (play, answer) -> {
        attempts++;
        if (consume) play.consume(token, answer);
        else play.acknowledge(token, answer);
      },
      (response, nothing) -> settle(response, before != null)
    );
  }

  /** An attempt whose answer was lost may have worked, which makes the next one fail. */
  private void settle(Response response, boolean wasOwned) {
    if (response.isOk() || attempts == 1 || !wasOwned) {
      reply(response);
      return;
    }
    Owned.fetch(connection, request, now ->
      reply(isFinished(now.find(token)) ? Response.OK : response)
    );
  }

  private boolean isFinished(JSONObject purchase) {
    return consume ? purchase == null : purchase != null && Json.flag(purchase, "acknowledged");
  }

  private void reply(Response response) {
    request.reply(response, "alreadyDone", false, "attempts", attempts);
  }
}
