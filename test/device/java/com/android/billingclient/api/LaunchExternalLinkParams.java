package com.android.billingclient.api;

import android.net.Uri;
import standin.Fields;

public final class LaunchExternalLinkParams {
  final Fields fields = new Fields();

  private LaunchExternalLinkParams() {}

  public static Builder newBuilder() {
    return new Builder();
  }

  public static final class Builder {

    private final LaunchExternalLinkParams built = new LaunchExternalLinkParams();

    private Builder() {}

    public Builder setBillingProgram(int value) {
      built.fields.set("billingProgram", value);
      return this;
    }

    public Builder setLaunchMode(int value) {
      built.fields.set("launchMode", value);
      return this;
    }

    public Builder setLinkType(int value) {
      built.fields.set("linkType", value);
      return this;
    }

    public Builder setLinkUri(Uri value) {
      built.fields.set("linkUri", value.toString());
      return this;
    }

    public LaunchExternalLinkParams build() {
      built.fields.require("billingProgram", "launchMode", "linkType", "linkUri");
      if (
        built.fields.integer("linkType") == LinkType.LINK_TO_APP_DOWNLOAD &&
        built.fields.integer("launchMode") != LaunchMode.LAUNCH_IN_EXTERNAL_BROWSER_OR_APP
      ) throw new IllegalArgumentException("An app download must open outside the app.");
      return built;
    }
  }

  public @interface LaunchMode {
    int LAUNCH_IN_EXTERNAL_BROWSER_OR_APP = 1;
    int CALLER_WILL_LAUNCH_LINK = 2;
  }

  public @interface LinkType {
    int LINK_TO_DIGITAL_CONTENT_OFFER = 1;
    int LINK_TO_APP_DOWNLOAD = 2;
  }
}
