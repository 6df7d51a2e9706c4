package dev.playbill.companion.adapter;

import android.app.Activity;
import android.content.Context;
import com.android.billingclient.api.AcknowledgePurchaseParams;
import com.android.billingclient.api.BillingClient;
import com.android.billingclient.api.BillingClientStateListener;
import com.android.billingclient.api.BillingProgramReportingDetailsParams;
import com.android.billingclient.api.BillingResult;
import com.android.billingclient.api.ConsumeParams;
import com.android.billingclient.api.EnableBillingProgramParams;
import com.android.billingclient.api.GetBillingConfigParams;
import com.android.billingclient.api.InAppMessageParams;
import com.android.billingclient.api.PendingPurchasesParams;
import com.android.billingclient.api.ProductDetails;
import com.android.billingclient.api.QueryProductDetailsParams;
import com.android.billingclient.api.QueryPurchasesParams;
import dev.playbill.companion.core.BillingMode;
import dev.playbill.companion.core.Cart;
import dev.playbill.companion.core.ExternalLink;
import dev.playbill.companion.core.Feature;
import dev.playbill.companion.core.Json;
import dev.playbill.companion.core.Play;
import dev.playbill.companion.core.ProductType;
import dev.playbill.companion.core.Response;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.json.JSONObject;

/** Passes the core's calls to a BillingClient. It decides nothing. */
public final class BillingClientPlay implements Play {
  /** Asked at each use, because Android may have replaced the Activity since the last. */
  public interface Foreground {
    Activity activity();
  }

  private final Foreground foreground;
  private final BillingMode mode;
  private final BillingClient client;
  /** Static, because a reconnection between fetching and launching replaces this object. */
  private static final Map<String, ProductDetails> FETCHED = new ConcurrentHashMap<>();

  public BillingClientPlay(Context context, Foreground foreground, BillingMode mode, Listener listener) {
    this.foreground = foreground;
    this.mode = mode;
    // Automatic reconnection stays off: the core reconnects, and reports each attempt.
    BillingClient.Builder builder = BillingClient.newBuilder(context)
      .setListener((result, list) ->
        listener.onPurchases(response(result), Describe.purchases(list))
      )
      .enablePendingPurchases(
        PendingPurchasesParams.newBuilder().enableOneTimeProducts().enablePrepaidPlans().build()
      );
    if (mode == BillingMode.USER_CHOICE) {
      builder.enableUserChoiceBilling(choice -> listener.onExternalChoice(Describe.choice(choice)));
    } else if (mode == BillingMode.ALTERNATIVE_ONLY) {
      builder.enableAlternativeBillingOnly();
    } else if (mode == BillingMode.EXTERNAL_PAYMENTS) {
      builder.enableBillingProgram(
        EnableBillingProgramParams.newBuilder()
          .setBillingProgram(Params.program(mode))
          .setDeveloperProvidedBillingListener(choice ->
            listener.onExternalChoice(Describe.choice(choice))
          )
          .build()
      );
    } else if (mode != BillingMode.PLAY) {
      builder.enableBillingProgram(Params.program(mode));
    }
    client = builder.build();
  }

  @Override
  public void connect(Answer<Void> answer, Runnable onDisconnected) {
    client.startConnection(
      new BillingClientStateListener() {
        @Override
        public void onBillingSetupFinished(BillingResult result) {
          answer.accept(response(result), null);
        }

        @Override
        public void onBillingServiceDisconnected() {
          onDisconnected.run();
        }
      }
    );
  }

  @Override
  public boolean isReady() {
    return client.isReady();
  }

  @Override
  public void close() {
    client.endConnection();
  }

  @Override
  public Response supports(Feature feature) {
    return response(client.isFeatureSupported(Params.feature(feature)));
  }

  @Override
  public void country(Answer<String> answer) {
    client.getBillingConfigAsync(GetBillingConfigParams.newBuilder().build(), (result, config) ->
      answer.accept(response(result), config == null ? null : config.getCountryCode())
    );
  }

  @Override
  public void products(ProductType type, List<String> ids, Answer<JSONObject> answer) {
    List<QueryProductDetailsParams.Product> products = new ArrayList<>();
    for (String id : ids) {
      products.add(
        QueryProductDetailsParams.Product.newBuilder()
          .setProductId(id)
          .setProductType(Params.type(type))
          .build()
      );
    }
    client.queryProductDetailsAsync(
      QueryProductDetailsParams.newBuilder().setProductList(products).build(),
      (result, found) -> {
        for (ProductDetails product : found.getProductDetailsList()) {
          FETCHED.put(product.getProductId(), product);
        }
        answer.accept(response(result), DescribeProducts.of(found));
      }
    );
  }

  @Override
  public void purchases(
    ProductType type,
    boolean includeSuspended,
    Answer<List<JSONObject>> answer
  ) {
    QueryPurchasesParams.Builder params = QueryPurchasesParams.newBuilder().setProductType(
      Params.type(type)
    );
    if (includeSuspended) params.includeSuspendedSubscriptions(true);
    client.queryPurchasesAsync(params.build(), (result, list) ->
      answer.accept(response(result), Describe.purchases(list))
    );
  }

  @Override
  public Response launch(Cart cart) {
    return response(client.launchBillingFlow(foreground.activity(), Params.flow(cart, FETCHED)));
  }

  @Override
  public void acknowledge(String token, Answer<Void> answer) {
    client.acknowledgePurchase(
      AcknowledgePurchaseParams.newBuilder().setPurchaseToken(token).build(),
      result -> answer.accept(response(result), null)
    );
  }

  @Override
  public void consume(String token, Answer<Void> answer) {
    client.consumeAsync(
      ConsumeParams.newBuilder().setPurchaseToken(token).build(),
      (result, consumed) -> answer.accept(response(result), null)
    );
  }

  @Override
  public void showMessages(Answer<JSONObject> answer) {
    InAppMessageParams params = InAppMessageParams.newBuilder()
      .addInAppMessageCategoryToShow(InAppMessageParams.InAppMessageCategoryId.TRANSACTIONAL)
      .build();
    failIfNotShown(
      client.showInAppMessages(foreground.activity(), params, shown ->
        answer.accept(Response.OK, Describe.message(shown))
      ),
      answer
    );
  }

  @Override
  public void externalAvailable(Answer<Void> answer) {
    if (mode == BillingMode.ALTERNATIVE_ONLY) {
      client.isAlternativeBillingOnlyAvailableAsync(result ->
        answer.accept(response(result), null)
      );
    } else {
      client.isBillingProgramAvailableAsync(Params.program(mode), (result, details) ->
        answer.accept(response(result), null)
      );
    }
  }

  @Override
  public void externalToken(Answer<String> answer) {
    if (mode == BillingMode.ALTERNATIVE_ONLY) {
      client.createAlternativeBillingOnlyReportingDetailsAsync((result, details) ->
        answer.accept(
          response(result),
          details == null ? null : details.getExternalTransactionToken()
        )
      );
    } else {
      client.createBillingProgramReportingDetailsAsync(
        BillingProgramReportingDetailsParams.newBuilder()
          .setBillingProgram(Params.program(mode))
          .build(),
        (result, details) ->
          answer.accept(
            response(result),
            details == null ? null : details.getExternalTransactionToken()
          )
      );
    }
  }

  @Override
  public void showAlternativeOnlyDialog(Answer<Void> answer) {
    failIfNotShown(
      client.showAlternativeBillingOnlyInformationDialog(foreground.activity(), result ->
        answer.accept(response(result), null)
      ),
      answer
    );
  }

  @Override
  public void launchExternalLink(ExternalLink link, Answer<Void> answer) {
    client.launchExternalLink(foreground.activity(), Params.link(link, mode), result ->
      answer.accept(response(result), null)
    );
  }

  private static void failIfNotShown(BillingResult result, Answer<?> answer) {
    Response response = response(result);
    if (!response.isOk()) answer.accept(response, null);
  }

  private static Response response(BillingResult result) {
    return new Response(
      result.getResponseCode(),
      result.getOnPurchasesUpdatedSubResponseCode(),
      result.getDebugMessage()
    );
  }
}
