package com.android.billingclient.api;

import android.net.Uri;
import standin.Fields;

public final class DeveloperBillingOptionParams {
  final Fields fields = new Fields();

  private DeveloperBillingOptionParams() {}

  public static Builder newBuilder() {
    return new Builder();
  }

  public static final class Builder {

    private final DeveloperBillingOptionParams built = new DeveloperBillingOptionParams();

    private Builder() {}

    public Builder setBillingProgram(int value) {
      built.fields.set("billingProgram", value);
      return this;
    }

    public Builder setLaunchMode(int value) {
      built.fields.set("launchMode", value);
      return this;
    }

    public Builder setLinkUri(Uri value) {
      built.fields.set("linkUri", value.toString());
      return this;
    }

    public DeveloperBillingOptionParams build() {
      built.fields.require("billingProgram");
      return built;
    }
  }

  public @interface LaunchMode {
    int LAUNCH_IN_EXTERNAL_BROWSER_OR_APP = 1;
    int CALLER_WILL_LAUNCH_LINK = 2;
  }
}
