package dev.playbill.companion.core;

import org.json.JSONObject;

/** Gets the token for reporting a sale made outside Play, by the steps each programme requires. */
final class ExternalToken {
  private final Connection connection;
  private final Request request;
  private final ExternalLink link;

  ExternalToken(Connection connection, Request request) {
    this.connection = connection;
    this.request = request;
    this.link = ExternalLink.of(request.params);
  }

  void start() {
    BillingMode mode = connection.mode();
    if (mode == BillingMode.PLAY || mode == BillingMode.USER_CHOICE) {
      throw Failure.badRequest("Billing mode " + Json.word(mode) + " makes no token on request.");
    }
    boolean linksOut =
      mode == BillingMode.EXTERNAL_CONTENT_LINK || mode == BillingMode.EXTERNAL_OFFER;
    if (link != null && !linksOut) {
      throw Failure.badRequest("Billing mode " + Json.word(mode) + " launches no link here.");
    }
    connection.<Void>call(
      request,
      Play::externalAvailable,
      request.ifOk(available -> inform(mode))
    );
  }

  private void inform(BillingMode mode) {
    if (mode == BillingMode.ALTERNATIVE_ONLY) showDialog(
      Play::showAlternativeOnlyDialog,
      this::create
    );
    else create();
  }

  private void create() {
    connection.<String>call(request, Play::externalToken, request.ifOk(this::linkOut));
  }

  private void linkOut(String token) {
    Runnable reply = () -> request.reply(Response.OK, "token", token);
    if (link == null) reply.run();
    else showDialog((play, answer) -> play.launchExternalLink(link, answer), reply);
  }

  private void showDialog(Connection.Call<Void> dialog, Runnable next) {
    Then<Play> show = play -> {
      dialog.make(play, request.<Void>once(request.ifOk(closed -> next.run())));
      request.awaitPerson("dialog", new JSONObject());
    };
    request.whenInFront(() -> connection.whenReady(request, show));
  }
}
