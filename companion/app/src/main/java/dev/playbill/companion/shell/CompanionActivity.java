package dev.playbill.companion.shell;

import android.app.Activity;
import android.graphics.Typeface;
import android.os.Bundle;
import android.view.Gravity;
import android.view.WindowManager;
import android.widget.TextView;

/** Keeps the screen on, gives Play a window to open its sheets from, and lists what happens. */
public final class CompanionActivity extends Activity {
  private static final int PADDING_PIXELS = 48;

  private TextView view;

  @Override
  protected void onCreate(Bundle state) {
    super.onCreate(state);
    getWindow().addFlags(WindowManager.LayoutParams.FLAG_KEEP_SCREEN_ON);
    view = new TextView(this);
    view.setTypeface(Typeface.MONOSPACE);
    view.setGravity(Gravity.CENTER_VERTICAL);
    view.setPadding(PADDING_PIXELS, PADDING_PIXELS, PADDING_PIXELS, PADDING_PIXELS);
    setContentView(view);
  }

  @Override
  protected void onResume() {
    super.onResume();
    if (CompanionScreen.current != null) CompanionScreen.current.onResumed(this);
  }

  @Override
  protected void onPause() {
    if (CompanionScreen.current != null) CompanionScreen.current.onPaused(this);
    super.onPause();
  }

  /** playbill presses Back to close Play's sheet. One that lands late must not close this too. */
  @Override
  @SuppressWarnings("deprecation")
  public void onBackPressed() {}

  void setText(CharSequence text) {
    view.setText(text);
  }
}
