package android.app;

import android.content.Context;
import android.os.Bundle;
import android.view.View;
import android.view.Window;
import standin.Fields;
import standin.Host;

public class Activity extends Context {
  public static final int RESULT_CANCELED = 0;
  public static final int RESULT_OK = -1;

  protected void onCreate(Bundle state) {}

  protected void onResume() {}

  protected void onPause() {}

  public void onBackPressed() {
    Host.tell("activityClosed", new Fields());
  }

  public Window getWindow() {
    return new Window(this) {};
  }

  public void setContentView(View view) {}
}
