package android.os;

import standin.Host;

public class Handler {
  public Handler(Looper looper) {}

  public final boolean postDelayed(Runnable task, long millis) {
    Host.post(task, millis);
    return true;
  }
}
