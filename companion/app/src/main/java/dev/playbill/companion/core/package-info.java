/**
 * Everything the companion decides, with no Android and no Play Billing Library in it.
 *
 * <p>All of it runs on the one thread of the {@link dev.playbill.companion.core.Scheduler}, except
 * {@link dev.playbill.companion.core.Channel}. It uses only the Java of API level 23: no streams,
 * {@code Optional} or {@code java.util.function}.
 */
package dev.playbill.companion.core;
