package dev.playbill.companion.shell;

import android.app.Activity;
import android.content.Context;
import android.content.Intent;
import android.os.Handler;
import android.os.Looper;
import android.util.Log;
import dev.playbill.companion.adapter.BillingClientPlay;
import dev.playbill.companion.core.Screen;
import java.util.ArrayList;
import java.util.List;

/** Outlives the Activity, which Android may destroy and create again, or never allow at all. */
final class CompanionScreen implements Screen, BillingClientPlay.Foreground {

  private static final int LINES_SHOWN = 24;

  /** Android creates the Activity, so nothing can be handed to it. Null outside a run. */
  static volatile CompanionScreen current;

  private final Context context;
  private final Handler main = new Handler(Looper.getMainLooper());
  // These are touched only on the main thread.
  private final List<String> lines = new ArrayList<>();
  private CompanionActivity activity;
  private boolean inFront;

  CompanionScreen(Context context) {
    this.context = context;
  }

  void onResumed(CompanionActivity resumed) {
    activity = resumed;
    inFront = true;
    draw();
  }

  void onPaused(CompanionActivity paused) {
    if (paused == activity) inFront = false;
  }

  @Override
  public Activity activity() {
    return activity;
  }

  @Override
  public void show(String line) {
    Log.i("playbill", line);
    Runnable append = () -> {
      lines.add(line);
      if (lines.size() > LINES_SHOWN) lines.remove(0);
      draw();
    };
    main.postDelayed(append, 0);
  }

  @Override
  public boolean isInFront() {
    return inFront;
  }

  /** Does not wait: Xiaomi's Android can drop the request without a word. */
  @Override
  public void bringToFront() {
    context.startActivity(
      new Intent(context, CompanionActivity.class).addFlags(
        Intent.FLAG_ACTIVITY_NEW_TASK | Intent.FLAG_ACTIVITY_CLEAR_TOP
      )
    );
  }

  private void draw() {
    if (activity == null) return;
    StringBuilder text = new StringBuilder("playbill companion\n" + context.getPackageName() + "\n");
    for (String line : lines) text.append("\n").append(line);
    activity.setText(text);
  }
}
