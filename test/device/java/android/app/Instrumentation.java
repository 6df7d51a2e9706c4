package android.app;

import android.content.Context;
import android.content.Intent;
import android.os.Bundle;
import java.util.concurrent.CompletableFuture;
import standin.Fields;
import standin.Host;

public class Instrumentation {
  public void onCreate(Bundle arguments) {}

  public void onStart() {}

  public void start() {
    new Thread(this::onStart).start();
  }

  public Context getTargetContext() {
    return new Context() {};
  }

  public Activity startActivitySync(Intent intent) {
    CompletableFuture<Activity> started = new CompletableFuture<>();
    Host.post(() -> started.complete(create(intent)), 0);
    return started.join();
  }

  public void finish(int code, Bundle results) {
    String problem = results.getString("problem");
    Host.tell(
      "finish", new Fields().set("code", code).set("problem", problem == null ? "" : problem)
    );
  }

  private static Activity create(Intent intent) {
    try {
      Activity activity = (Activity) Class.forName(intent.toString())
        .getConstructor()
        .newInstance();
      activity.onCreate(null);
      Host.onPush("resume", push -> Host.post(activity::onResume, 0));
      Host.onPush("pause", push -> Host.post(activity::onPause, 0));
      Host.onPush("back", push -> Host.post(activity::onBackPressed, 0));
      activity.startActivity(intent);
      return activity;
    } catch (ReflectiveOperationException missing) {
      throw new IllegalStateException(missing);
    }
  }
}
