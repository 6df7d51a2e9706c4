package dev.playbill.companion.core;

import java.util.List;
import org.json.JSONObject;

/**
 * One BillingClient, as the core sees it. Answers may come on any thread, more than once, or never.
 * Products and purchases arrive already in the protocol's JSON form.
 */
public interface Play {
  interface Factory {
    Play create(BillingMode mode, Listener listener);
  }

  /** The value is null unless the response is OK. */
  interface Answer<T> {
    void accept(Response response, T value);
  }

  /** What Play says without being asked, and without naming the request that caused it. */
  interface Listener {
    void onPurchases(Response response, List<JSONObject> purchases);

    /** The user chose the developer's billing over Play's. */
    void onExternalChoice(JSONObject choice);
  }

  void connect(Answer<Void> answer, Runnable onDisconnected);

  boolean isReady();

  void close();

  Response supports(Feature feature);

  void country(Answer<String> answer);

  /** Answers with the lists {@code products} and {@code unfetched}. */
  void products(ProductType type, List<String> ids, Answer<JSONObject> answer);

  void purchases(ProductType type, boolean includeSuspended, Answer<List<JSONObject>> answer);

  /** Opens the sheet for products just fetched. How it ends goes to the {@link Listener}. */
  Response launch(Cart cart);

  void acknowledge(String token, Answer<Void> answer);

  void consume(String token, Answer<Void> answer);

  /** Answers with {@code subscriptionUpdated} and {@code token}. */
  void showMessages(Answer<JSONObject> answer);

  /** Whether this client's mode is open to this app and user. */
  void externalAvailable(Answer<Void> answer);

  void externalToken(Answer<String> answer);

  void showAlternativeOnlyDialog(Answer<Void> answer);

  void launchExternalLink(ExternalLink link, Answer<Void> answer);
}
