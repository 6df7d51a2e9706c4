package dev.playbill.companion.core;

/** Runs tasks one at a time, in order, on one thread. May be called from any thread. */
public interface Scheduler {
  void after(long millis, Runnable task);
}
