package dev.playbill.companion.core;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import org.json.JSONObject;

/** What one purchase flow is to buy, and what it replaces. */
public final class Cart {
  private static final int MAX_ITEMS = 50;
  private static final int MAX_ID_LENGTH = 64;

  public static final class Item {

    public final String productId;
    /** Null for a one-time product that has no purchase options, and for an item being kept. */
    public String offerToken;
    /** With {@link #mode}, null unless this item takes over from an old one. */
    public String oldProductId;
    public ReplacementMode mode;

    private final OfferChoice choice;

    private Item(JSONObject item) {
      productId = Json.requiredText(item, "product");
      oldProductId = Json.text(item, "oldProduct");
      mode = Json.choice(item, "mode", ReplacementMode.values(), null);
      choice = new OfferChoice(item);
    }
  }

  public final List<Item> items = new ArrayList<>();
  public final String accountId;
  public final String profileId;
  public final boolean personalized;
  public final String oldToken;
  /** The external transaction being replaced, when the old plan was not billed by Play. */
  public final String oldExternalId;
  /** One mode for the whole subscription: the only form that libraries before 8.1 have. */
  public final ReplacementMode subscriptionMode;
  /** The developer's own checkout, offered beside Play's under external payments. */
  public final ExternalLink link;

  Cart(JSONObject params) {
    for (JSONObject item : Json.list(params, "items", JSONObject.class)) items.add(new Item(item));
    accountId = obfuscatedId(params, "accountId");
    profileId = obfuscatedId(params, "profileId");
    personalized = Json.flag(params, "personalized");
    oldToken = Json.text(params, "oldToken");
    oldExternalId = Json.text(params, "oldExternalId");
    subscriptionMode = Json.choice(params, "subscriptionMode", ReplacementMode.values(), null);
    link = ExternalLink.of(params);
    check();
  }

  List<String> productIds() {
    List<String> ids = new ArrayList<>();
    for (Item item : items) ids.add(item.productId);
    return ids;
  }

  /** Chooses each item's offer, and returns the choices for the computer to show. */
  List<JSONObject> chooseOffers(Catalog catalog) {
    List<JSONObject> chosen = new ArrayList<>();
    for (Item item : items) {
      JSONObject product = catalog.product(item.productId);
      if (product == null) {
        throw new Failure("no-product", item.productId + ": " + catalog.explain(item.productId));
      }
      boolean kept = item.mode == ReplacementMode.KEEP_EXISTING;
      JSONObject offer = kept ? null : item.choice.from(product);
      item.offerToken = kept ? null : Json.text(offer, "offerToken");
      chosen.add(
        Json.object(
          "productId", item.productId,
          "name", Json.text(product, "name"),
          "title", Json.text(product, "title"),
          "description", Json.text(product, "description"),
          "offer", offer
        )
      );
    }
    return chosen;
  }

  /** Works out which old product each replacing item takes over from, where it was not named. */
  void nameOldProducts(JSONObject oldPurchase) {
    for (Item item : items) {
      if (item.mode == null || item.oldProductId != null) continue;
      if (oldPurchase == null) {
        throw new Failure("not-owned", "This account does not own the purchase to be replaced.");
      }
      List<String> old = Json.list(oldPurchase, "productIds", String.class);
      if (old.contains(item.productId)) item.oldProductId = item.productId;
      else if (old.size() == 1) item.oldProductId = old.get(0);
      else throw Failure.badRequest("Name the old product to replace, one of " + old + ".");
    }
  }

  private void check() {
    require(!items.isEmpty() && items.size() <= MAX_ITEMS, "A purchase has 1 to 50 items.");
    require(new HashSet<>(productIds()).size() == items.size(), "A product is listed twice.");
    require(profileId == null || accountId != null, "A profile id needs an account id.");
    require(oldToken == null || oldExternalId == null, "Replace one purchase, not two.");
    boolean perItem = false;
    for (Item item : items) perItem |= item.mode != null;
    boolean replacing = oldToken != null || oldExternalId != null;
    require(
      replacing || !(perItem || subscriptionMode != null),
      "A mode needs a purchase to replace."
    );
    require(!perItem || subscriptionMode == null, "Set the mode per item or once, not both.");
    require(subscriptionMode != ReplacementMode.KEEP_EXISTING, "keep-existing is set per item.");
  }

  private static String obfuscatedId(JSONObject params, String name) {
    String id = Json.text(params, name);
    require(id == null || id.length() <= MAX_ID_LENGTH, name + " is over 64 characters.");
    return id;
  }

  private static void require(boolean holds, String otherwise) {
    if (!holds) throw Failure.badRequest(otherwise);
  }
}
