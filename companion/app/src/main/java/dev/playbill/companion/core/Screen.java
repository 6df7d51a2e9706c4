package dev.playbill.companion.core;

/** The companion's own window. */
public interface Screen {
  /** Adds a line for whoever is watching the phone. It also goes to logcat: never pass a token. */
  void show(String line);

  boolean isInFront();

  void bringToFront();
}
