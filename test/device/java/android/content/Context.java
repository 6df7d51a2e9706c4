package android.content;

import standin.Fields;
import standin.Host;

public abstract class Context {
  public String getPackageName() {
    return Host.packageName;
  }

  public void startActivity(Intent intent) {
    Host.activityClass = intent.toString();
    Host.tell("startActivity", new Fields());
  }
}
