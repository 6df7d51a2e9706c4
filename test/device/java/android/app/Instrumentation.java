package android.app;

import android.content.Context;
import android.os.Bundle;
import java.util.function.Consumer;
import standin.Fields;
import standin.Host;

public class Instrumentation {
  public void onCreate(Bundle arguments) {}

  public void onStart() {}

  public void start() {
    Host.onPush("resume", push -> Host.post(Instrumentation::resume, 0));
    Host.onPush("pause", push -> ifCreated(Activity::onPause));
    Host.onPush("back", push -> ifCreated(Activity::onBackPressed));
    Host.onPush("destroy", push ->
      ifCreated(activity -> {
        activity.onPause();
        Host.activity = null;
      })
    );
    new Thread(this::onStart).start();
  }

  public Context getTargetContext() {
    return new Context() {};
  }

  public void finish(int code, Bundle results) {
    String problem = results.getString("problem");
    Host.tell(
      "finish", new Fields().set("code", code).set("problem", problem == null ? "" : problem)
    );
  }

  private static void ifCreated(Consumer<Activity> event) {
    Runnable deliver = () -> {
      if (Host.activity != null) event.accept(Host.activity);
    };
    Host.post(deliver, 0);
  }

  private static void resume() {
    if (Host.activity == null) {
      try {
        Host.activity = (Activity) Class.forName(Host.activityClass).getConstructor().newInstance();
      } catch (ReflectiveOperationException missing) {
        throw new IllegalStateException(missing);
      }
      Host.activity.onCreate(null);
    }
    Host.activity.onResume();
  }
}
