package dev.playbill.companion.core;

import java.util.ArrayList;
import java.util.List;
import org.json.JSONObject;

/**
 * Picks an offer by what it is. Play lists offers in no promised order, and leaves out those the
 * user has used up, so a position means nothing and a choice that fits several is refused.
 */
final class OfferChoice {
  private enum Trial {
    PREFER,
    REQUIRE,
    AVOID,
  }

  /** A base plan or a purchase option. */
  private final String planId;
  private final String basePlanId;
  private final String purchaseOptionId;
  private final String offerId;
  private final String tag;
  private final Trial trial;

  OfferChoice(JSONObject item) {
    planId = Json.text(item, "plan");
    basePlanId = Json.text(item, "basePlan");
    purchaseOptionId = Json.text(item, "purchaseOption");
    offerId = Json.text(item, "offer");
    tag = Json.text(item, "tag");
    trial = Json.choice(item, "trial", Trial.values(), null);
  }

  JSONObject from(JSONObject product) {
    List<JSONObject> offers = Json.list(product, "offers", JSONObject.class);
    List<JSONObject> fitting = new ArrayList<>();
    List<JSONObject> trials = new ArrayList<>();
    List<JSONObject> plain = new ArrayList<>();
    for (JSONObject offer : offers) {
      if (!fits(offer)) continue;
      fitting.add(offer);
      if (hasTrial(offer)) trials.add(offer);
      if (offer.isNull("offerId")) plain.add(offer);
    }
    // Unless a trial is wanted, the plain price wins over the offers built on it.
    List<JSONObject> best = plain.isEmpty() ? fitting : plain;
    if (trial == Trial.PREFER && !trials.isEmpty()) best = trials;
    if (best.size() == 1) return best.get(0);

    String id = Json.text(product, "productId");
    if (best.isEmpty()) {
      throw new Failure(
        "no-offer",
        "No offer of " + id + " fits. This account can buy: " + names(offers) + "."
      );
    }
    throw new Failure("ambiguous-offer", "Several offers of " + id + " fit: " + names(best) + ".");
  }

  private boolean fits(JSONObject offer) {
    return (
      (matches(planId, offer, "basePlanId") || matches(planId, offer, "purchaseOptionId")) &&
      matches(basePlanId, offer, "basePlanId") &&
      matches(purchaseOptionId, offer, "purchaseOptionId") &&
      matches(offerId, offer, "offerId") &&
      (tag == null || Json.list(offer, "tags", String.class).contains(tag)) &&
      (trial != Trial.REQUIRE || hasTrial(offer)) &&
      (trial != Trial.AVOID || !hasTrial(offer))
    );
  }

  private static boolean matches(String wanted, JSONObject offer, String name) {
    return wanted == null || wanted.equals(Json.text(offer, name));
  }

  private static boolean hasTrial(JSONObject offer) {
    for (JSONObject phase : Json.list(offer, "phases", JSONObject.class)) {
      if ("0".equals(Json.text(phase, "micros"))) return true;
    }
    return false;
  }

  private static String names(List<JSONObject> offers) {
    StringBuilder names = new StringBuilder();
    for (JSONObject offer : offers) {
      String plan = Json.text(
        offer,
        offer.isNull("basePlanId") ? "purchaseOptionId" : "basePlanId"
      );
      names.append(names.length() == 0 ? "" : ", ").append(plan == null ? "(default)" : plan);
      if (!offer.isNull("offerId")) names.append(":").append(Json.text(offer, "offerId"));
    }
    return names.length() == 0 ? "nothing" : names.toString();
  }
}
