package dev.playbill.companion.core;

import org.json.JSONObject;

/** Where an external programme sends the user. */
public final class ExternalLink {
  public final String url;
  public final boolean appDownload;
  /** Whether Play opens the link. Otherwise it only shows its notice, and the link stays shut. */
  public final boolean open;

  private ExternalLink(JSONObject link) {
    url = Json.requiredText(link, "url");
    appDownload = Json.flag(link, "appDownload");
    open = Json.flag(link, "open");
  }

  /** The link of a request, or null when it has none. */
  static ExternalLink of(JSONObject params) {
    JSONObject link = Json.child(params, "link");
    return link == null ? null : new ExternalLink(link);
  }
}
