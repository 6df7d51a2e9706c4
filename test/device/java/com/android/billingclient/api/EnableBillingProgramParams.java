package com.android.billingclient.api;

public final class EnableBillingProgramParams {
  int program;
  DeveloperProvidedBillingListener listener;

  private EnableBillingProgramParams() {}

  public static Builder newBuilder() {
    return new Builder();
  }

  public static final class Builder {

    private final EnableBillingProgramParams built = new EnableBillingProgramParams();

    private Builder() {}

    public Builder setBillingProgram(int program) {
      built.program = program;
      return this;
    }

    public Builder setDeveloperProvidedBillingListener(DeveloperProvidedBillingListener listener) {
      built.listener = listener;
      return this;
    }

    public EnableBillingProgramParams build() {
      return built;
    }
  }
}
