package android.util;

import standin.Fields;
import standin.Host;

public final class Log {
  private Log() {}

  public static int i(String tag, String line) {
    Host.tell("log", new Fields().set("line", "I " + tag + ": " + line));
    return 0;
  }
}
