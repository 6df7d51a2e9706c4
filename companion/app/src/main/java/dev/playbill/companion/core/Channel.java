package dev.playbill.companion.core;

import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import org.json.JSONObject;

/**
 * Admits one computer and carries its lines.
 *
 * <p>Any app can dial an abstract socket, so the peer must be adb. Any program on the computer can
 * dial the forwarded port, so its first line must hold this run's secret. Only the secret's digest
 * is given to the app, because a command line can be read by others.
 */
public final class Channel {
  private static final int ROOT_UID = 0;
  private static final int SHELL_UID = 2000;
  private static final int MAX_LINE_BYTES = 1 << 20;

  /** Told when a peer has proved itself. */
  public interface Admission {
    void run() throws IOException;
  }

  private final String secretDigest;
  private final String packageName;
  private final Play.Factory factory;
  private final Scheduler scheduler;
  private final Screen screen;
  private final CountDownLatch admitted = new CountDownLatch(1);
  private final CountDownLatch ended = new CountDownLatch(1);

  public Channel(
    String secretDigest,
    String packageName,
    Play.Factory factory,
    Scheduler scheduler,
    Screen screen
  ) {
    this.secretDigest = secretDigest;
    this.packageName = packageName;
    this.factory = factory;
    this.scheduler = scheduler;
    this.screen = screen;
  }

  /** Blocks until the computer has come and gone. False if it did not come in time. */
  public boolean awaitEnd(long arrivalMillis) throws InterruptedException {
    if (!admitted.await(arrivalMillis, TimeUnit.MILLISECONDS)) return false;
    ended.await();
    return true;
  }

  /** Serves one peer until it leaves or is turned away. Call it on a thread of its own. */
  public void serve(int uid, InputStream raw, OutputStream out, Admission onAdmitted)
    throws IOException {
    if (uid != SHELL_UID && uid != ROOT_UID) {
      screen.show("Turned away uid " + uid);
      return;
    }
    InputStream in = new BufferedInputStream(raw);
    String hello = readLine(in);
    if (hello == null) return;
    try {
      admit(Protocol.parse(hello));
    } catch (Failure refusal) {
      screen.show("Turned away a caller: " + refusal.code);
      write(out, Protocol.error(0L, refusal));
      return;
    }
    try {
      onAdmitted.run();
      write(out, Protocol.result(0, Json.object("packageName", packageName)));
      screen.show("playbill is connected");
      converse(in, out);
    } finally {
      // Queued behind the closing of the client, so that Play hears of it before the app stops.
      scheduler.after(0, ended::countDown);
    }
  }

  private synchronized void admit(JSONObject hello) {
    JSONObject params = Json.child(hello, "params");
    String secret = params == null ? null : Json.text(params, "secret");
    if (secret == null || !MessageDigest.isEqual(utf8(digest(secret)), utf8(secretDigest))) {
      throw new Failure("unauthorized", "That is not this run's secret.");
    }
    requireVersion(hello);
    if (admitted.getCount() == 0) throw new Failure("busy", "A computer is already connected.");
    admitted.countDown();
  }

  private void converse(InputStream in, OutputStream out) throws IOException {
    // Writing can block, and the scheduler's thread draws the screen.
    ExecutorService writer = Executors.newSingleThreadExecutor();
    Then<JSONObject> output = message -> writer.execute(() -> writeIfListening(out, message));
    Companion companion = new Companion(factory, scheduler, screen, output);
    try {
      for (String line = readLine(in); line != null; line = readLine(in)) {
        try {
          JSONObject message = Protocol.parse(line);
          requireVersion(message);
          scheduler.after(0, () -> companion.handle(message));
        } catch (Failure unreadable) {
          output.accept(Protocol.error(null, unreadable));
        }
      }
    } finally {
      scheduler.after(0, companion::close);
    }
  }

  private static void requireVersion(JSONObject message) {
    if (message.optInt("v") != Protocol.VERSION) {
      throw new Failure("version", "This companion speaks protocol " + Protocol.VERSION + ".");
    }
  }

  /** The next line, or null at the end of the stream. */
  private static String readLine(InputStream in) throws IOException {
    ByteArrayOutputStream line = new ByteArrayOutputStream();
    for (int next = in.read(); next != '\n'; next = in.read()) {
      if (next < 0) return null;
      if (line.size() == MAX_LINE_BYTES) throw new IOException("The line is too long.");
      line.write(next);
    }
    return new String(line.toByteArray(), StandardCharsets.UTF_8);
  }

  private static void write(OutputStream out, JSONObject message) throws IOException {
    out.write(utf8(message + "\n"));
    out.flush();
  }

  private void writeIfListening(OutputStream out, JSONObject message) {
    try {
      write(out, message);
    } catch (IOException gone) {
      screen.show("A reply was lost: the computer has gone");
    }
  }

  private static String digest(String secret) {
    try {
      StringBuilder hex = new StringBuilder();
      for (byte part : MessageDigest.getInstance("SHA-256").digest(utf8(secret))) {
        hex
          .append(Character.forDigit((part >> 4) & 15, 16))
          .append(Character.forDigit(part & 15, 16));
      }
      return hex.toString();
    } catch (NoSuchAlgorithmException impossible) {
      throw new IllegalStateException(impossible);
    }
  }

  private static byte[] utf8(String text) {
    return text.getBytes(StandardCharsets.UTF_8);
  }
}
