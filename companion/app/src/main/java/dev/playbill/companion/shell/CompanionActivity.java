package dev.playbill.companion.shell;

import android.app.Activity;
import android.content.Intent;
import android.graphics.Typeface;
import android.os.Bundle;
import android.util.Log;
import android.view.Gravity;
import android.view.WindowManager;
import android.widget.TextView;
import dev.playbill.companion.core.Screen;
import java.util.ArrayList;
import java.util.List;

/** Keeps the screen on, gives Play a window to open its sheets from, and lists what happens. */
public final class CompanionActivity extends Activity implements Screen {
  private static final int LINES_SHOWN = 24;
  private static final int PADDING_PIXELS = 48;

  private final List<String> lines = new ArrayList<>();
  private TextView view;
  private volatile boolean inFront;

  @Override
  protected void onCreate(Bundle state) {
    super.onCreate(state);
    getWindow().addFlags(WindowManager.LayoutParams.FLAG_KEEP_SCREEN_ON);
    view = new TextView(this);
    view.setTypeface(Typeface.MONOSPACE);
    view.setGravity(Gravity.CENTER_VERTICAL);
    view.setPadding(PADDING_PIXELS, PADDING_PIXELS, PADDING_PIXELS, PADDING_PIXELS);
    setContentView(view);
    show("Waiting for playbill");
  }

  @Override
  protected void onResume() {
    super.onResume();
    inFront = true;
  }

  @Override
  protected void onPause() {
    inFront = false;
    super.onPause();
  }

  /** playbill presses Back to close Play's sheet. One that lands late must not close this too. */
  @Override
  @SuppressWarnings("deprecation")
  public void onBackPressed() {}

  @Override
  public void show(String line) {
    Log.i("playbill", line);
    runOnUiThread(() -> {
      lines.add(line);
      if (lines.size() > LINES_SHOWN) lines.remove(0);
      StringBuilder text = new StringBuilder("playbill companion\n" + getPackageName() + "\n");
      for (String each : lines) text.append("\n").append(each);
      view.setText(text);
    });
  }

  @Override
  public boolean isInFront() {
    return inFront;
  }

  @Override
  public void bringToFront() {
    startActivity(
      new Intent(this, CompanionActivity.class).addFlags(
        Intent.FLAG_ACTIVITY_NEW_TASK | Intent.FLAG_ACTIVITY_CLEAR_TOP
      )
    );
  }
}
