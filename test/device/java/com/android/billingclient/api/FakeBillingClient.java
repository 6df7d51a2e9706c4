package com.android.billingclient.api;

import android.app.Activity;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import standin.Fields;
import standin.Host;

/** Hands each call to the stand-in Play Store (play-store.ts), as the real one hands it to Play. */
final class FakeBillingClient extends BillingClient {
  private static final int SERVICE_DISCONNECTED = -1;

  private final Builder settings;
  private volatile boolean ready;
  private volatile boolean closed;

  FakeBillingClient(Builder settings) {
    this.settings = settings;
    Host.onPush("purchases", push ->
      settings.purchases.onPurchasesUpdated(
        new BillingResult(push),
        push.list("value", Purchase::new)
      )
    );
    Host.onPush("userChoice", push ->
      settings.userChoice.userSelectedAlternativeBilling(new UserChoiceDetails(push))
    );
    Host.onPush("developerBilling", push ->
      settings.developerBilling.onUserSelectedDeveloperBilling(
        new DeveloperProvidedBillingDetails(push)
      )
    );
  }

  @Override
  public void startConnection(BillingClientStateListener listener) {
    Host.onPush("disconnected", push -> {
      ready = false;
      listener.onBillingServiceDisconnected();
    });
    Host.call("connect", settings.fields, reply -> {
      if (closed) return;
      ready = reply.integer("responseCode") == 0;
      listener.onBillingSetupFinished(new BillingResult(reply));
    });
  }

  @Override
  public void endConnection() {
    closed = true;
    ready = false;
    Host.tell("close", new Fields());
  }

  @Override
  public boolean isReady() {
    return ready;
  }

  @Override
  public BillingResult isFeatureSupported(String feature) {
    return ask("feature", new Fields().set("feature", feature));
  }

  @Override
  public void getBillingConfigAsync(
    GetBillingConfigParams params,
    BillingConfigResponseListener listener
  ) {
    call("config", params.fields, reply ->
      listener.onBillingConfigResponse(
        new BillingResult(reply),
        reply.child("value", BillingConfig::new)
      )
    );
  }

  @Override
  public void queryProductDetailsAsync(
    QueryProductDetailsParams params,
    ProductDetailsResponseListener listener
  ) {
    Fields nothing = new Fields()
      .set("productDetailsList", List.of())
      .set("unfetchedProductList", List.of());
    call("products", params.fields, reply -> {
      Fields found = reply.child("value", value -> value);
      listener.onProductDetailsResponse(
        new BillingResult(reply),
        new QueryProductDetailsResult(found == null ? nothing : found)
      );
    });
  }

  @Override
  public void queryPurchasesAsync(QueryPurchasesParams params, PurchasesResponseListener listener) {
    call("purchases", params.fields, reply -> {
      List<Purchase> owned = reply.list("value", Purchase::new);
      listener.onQueryPurchasesResponse(
        new BillingResult(reply),
        owned == null ? List.of() : owned
      );
    });
  }

  @Override
  public BillingResult launchBillingFlow(Activity activity, BillingFlowParams params) {
    Host.requireLive(activity);
    BillingResult result = ask("launch", params.fields);
    // Like the real library, a launch that fails is reported twice: here and to the listener.
    if (result.getResponseCode() != 0) settings.purchases.onPurchasesUpdated(result, null);
    return result;
  }

  @Override
  public void acknowledgePurchase(
    AcknowledgePurchaseParams params,
    AcknowledgePurchaseResponseListener listener
  ) {
    call("acknowledge", params.fields, reply ->
      listener.onAcknowledgePurchaseResponse(new BillingResult(reply))
    );
  }

  @Override
  public void consumeAsync(ConsumeParams params, ConsumeResponseListener listener) {
    call("consume", params.fields, reply ->
      listener.onConsumeResponse(new BillingResult(reply), params.fields.text("purchaseToken"))
    );
  }

  @Override
  public BillingResult showInAppMessages(
    Activity activity,
    InAppMessageParams params,
    InAppMessageResponseListener listener
  ) {
    return show("messages", params.fields, reply ->
      listener.onInAppMessageResponse(reply.child("value", InAppMessageResult::new))
    );
  }

  @Override
  public void isAlternativeBillingOnlyAvailableAsync(
    AlternativeBillingOnlyAvailabilityListener listener
  ) {
    call("externalAvailable", new Fields(), reply ->
      listener.onAlternativeBillingOnlyAvailabilityResponse(new BillingResult(reply))
    );
  }

  @Override
  public BillingResult showAlternativeBillingOnlyInformationDialog(
    Activity activity,
    AlternativeBillingOnlyInformationDialogListener listener
  ) {
    return show("informationDialog", new Fields(), reply ->
      listener.onAlternativeBillingOnlyInformationDialogResponse(new BillingResult(reply))
    );
  }

  @Override
  public void createAlternativeBillingOnlyReportingDetailsAsync(
    AlternativeBillingOnlyReportingDetailsListener listener
  ) {
    call("externalToken", new Fields(), reply ->
      listener.onAlternativeBillingOnlyTokenResponse(
        new BillingResult(reply),
        reply.child("value", AlternativeBillingOnlyReportingDetails::new)
      )
    );
  }

  @Override
  public void isBillingProgramAvailableAsync(
    int program,
    BillingProgramAvailabilityListener listener
  ) {
    Fields asked = new Fields().set("billingProgram", program);
    call("externalAvailable", asked, reply ->
      listener.onBillingProgramAvailabilityResponse(
        new BillingResult(reply),
        new BillingProgramAvailabilityDetails(asked)
      )
    );
  }

  @Override
  public void createBillingProgramReportingDetailsAsync(
    BillingProgramReportingDetailsParams params,
    BillingProgramReportingDetailsListener listener
  ) {
    call("externalToken", params.fields, reply ->
      listener.onCreateBillingProgramReportingDetailsResponse(
        new BillingResult(reply),
        reply.child("value", BillingProgramReportingDetails::new)
      )
    );
  }

  @Override
  public void launchExternalLink(
    Activity activity,
    LaunchExternalLinkParams params,
    LaunchExternalLinkResponseListener listener
  ) {
    Host.requireLive(activity);
    call("externalLink", params.fields, reply ->
      listener.onLaunchExternalLinkResponse(new BillingResult(reply))
    );
  }

  private void call(String name, Fields params, Consumer<Fields> listener) {
    if (ready) Host.call(name, params, listener);
    else listener.accept(disconnected());
  }

  private BillingResult ask(String name, Fields params) {
    CompletableFuture<Fields> reply = new CompletableFuture<>();
    call(name, params, reply::complete);
    return new BillingResult(reply.join());
  }

  private BillingResult show(String name, Fields params, Consumer<Fields> listener) {
    Host.requireMainThread();
    if (!ready) return new BillingResult(disconnected());
    Host.call(name, params, listener);
    return new BillingResult(new Fields());
  }

  private static Fields disconnected() {
    return new Fields().set("responseCode", SERVICE_DISCONNECTED);
  }
}
