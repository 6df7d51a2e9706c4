import com.google.api.client.googleapis.json.GoogleJsonResponseException;
import com.google.api.client.json.GenericJson;
import java.io.IOException;
import java.util.List;
import java.util.Map;

/** Follows the manual's snippet, and prints what it saw as JSON. */
public class JavaBackend {
  static Play play;

  static GenericJson get(String path) throws IOException {
    return play.call("GET", path, null, GenericJson.class);
  }

  static void post(String path, Object body) throws IOException {
    play.call("POST", path, body, Void.class);
  }

  static int size(String path, String list) throws IOException {
    return ((List<?>) get(path).get(list)).size();
  }

  public static void main(String[] args) throws IOException {
    Play.main(args);
    play = Play.signIn();
    String subscription = "purchases/subscriptionsv2/tokens/" + System.getenv("TOKEN");
    String stickers = "purchases/products/stickers/tokens/" + System.getenv("STICKERS");
    String[] orderIds = System.getenv("ORDERS").split(",");

    post(stickers + ":consume", null);
    Object etag = get(subscription).get("etag");
    post(subscription + ":defer", Map.of("deferralContext", Map.of("etag", etag, "deferDuration", "604800s")));
    post(subscription + ":cancel",
        Map.of("cancellationContext", Map.of("cancellationType", "USER_REQUESTED_STOP_RENEWALS")));
    post(subscription + ":revoke", Map.of("revocationContext", Map.of("fullRefund", Map.of())));
    post("orders/" + orderIds[0] + ":refund?revoke=true", null);

    GenericJson seen = new GenericJson()
        .set("consumed", get(stickers).get("consumptionState"))
        .set("orders", size("orders:batchGet?orderIds=" + String.join("&orderIds=", orderIds), "orders"))
        .set("voided", size("purchases/voidedpurchases?type=1", "voidedPurchases"))
        .set("plans", size("subscriptions/pro", "basePlans"));
    try {
      post(stickers + ":consume", null);
    } catch (GoogleJsonResponseException error) {
      seen.set("refusal", error.getDetails().getCode());
    }
    System.out.println(play.getJsonFactory().toString(seen));
  }
}
