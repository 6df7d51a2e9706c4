package standin;

import android.app.Activity;
import android.app.Instrumentation;
import android.os.Bundle;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.json.JSONObject;

/**
 * The app's process on the stand-in device. It talks to the rest of the device (app-process.ts) in
 * JSON lines on standard input and output.
 */
public final class Host {
  private static final AtomicInteger CALLS = new AtomicInteger();
  private static final Map<Integer, Consumer<Fields>> REPLIES = new ConcurrentHashMap<>();
  private static final Map<String, Consumer<Fields>> PUSHES = new ConcurrentHashMap<>();
  private static final ScheduledExecutorService MAIN = Executors.newSingleThreadScheduledExecutor(
    task -> new Thread(task, "ui")
  );

  private static final PrintStream OUT = new PrintStream(System.out, true, StandardCharsets.UTF_8);

  public static String packageName;
  public static volatile String activityClass;
  /** The one that Android has not destroyed, if any. */
  public static Activity activity;

  /** Arguments: the package, the instrumentation class, then names and values. */
  public static void main(String[] args) throws Exception {
    Thread.setDefaultUncaughtExceptionHandler((thread, failure) -> crash(failure));
    packageName = args[0];
    Bundle arguments = new Bundle();
    for (int i = 2; i < args.length; i += 2) arguments.putString(args[i], args[i + 1]);
    Instrumentation instrumentation = (Instrumentation) Class.forName(args[1])
      .getConstructor()
      .newInstance();
    post(() -> instrumentation.onCreate(arguments), 0);

    BufferedReader in = new BufferedReader(
      new InputStreamReader(System.in, StandardCharsets.UTF_8)
    );
    for (String line = in.readLine(); line != null; line = in.readLine()) {
      Fields message = new Fields(new JSONObject(line));
      String push = message.text("push");
      // A listener is never forgotten, so that the Play Store can answer twice.
      if (push == null) REPLIES.get(message.integer("id")).accept(message);
      else if (PUSHES.containsKey(push)) PUSHES.get(push).accept(message);
    }
    Runtime.getRuntime().halt(0);
  }

  public static void post(Runnable task, long millis) {
    Runnable guarded = () -> {
      try {
        task.run();
      } catch (Throwable failure) {
        crash(failure);
      }
    };
    MAIN.schedule(guarded, millis, TimeUnit.MILLISECONDS);
  }

  public static void requireMainThread() {
    if (!Thread.currentThread().getName().equals("ui")) crash(
      new IllegalStateException("Not on the main thread.")
    );
  }

  public static void requireLive(Activity given) {
    requireMainThread();
    if (given == null || given != activity) crash(new IllegalStateException("A dead Activity."));
  }

  public static void onPush(String name, Consumer<Fields> listener) {
    PUSHES.put(name, listener);
  }

  public static void tell(String name, Fields params) {
    call(name, params, reply -> {});
  }

  public static void call(String name, Fields params, Consumer<Fields> listener) {
    int id = CALLS.incrementAndGet();
    REPLIES.put(id, listener);
    Fields message = new Fields().set("id", id).set("call", name).set("params", params);
    OUT.println(message.json);
  }

  private static void crash(Throwable failure) {
    failure.printStackTrace();
    Runtime.getRuntime().halt(1);
  }
}
