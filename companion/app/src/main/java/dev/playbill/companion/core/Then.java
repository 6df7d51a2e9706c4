package dev.playbill.companion.core;

/** Receives one value. Stands in for {@code Consumer}, which needs API level 24. */
public interface Then<T> {
  void accept(T value);
}
