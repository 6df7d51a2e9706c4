package dev.playbill.companion.shell;

import android.app.Activity;
import android.app.Instrumentation;
import android.content.Context;
import android.net.LocalServerSocket;
import android.net.LocalSocket;
import android.os.Bundle;
import android.os.Handler;
import android.os.Looper;
import dev.playbill.companion.adapter.BillingClientPlay;
import dev.playbill.companion.core.Channel;
import java.io.IOException;

/**
 * Started by {@code am instrument -w}, which holds the process until the computer hangs up.
 *
 * <p>It never asks for UiAutomation: a device has only one, and {@code uiautomator dump} needs it.
 */
public final class CompanionInstrumentation extends Instrumentation {
  private static final long ARRIVAL_MILLIS = 120_000;
  private static final int HELLO_MILLIS = 30_000;

  private String socketName;
  private String secretDigest;

  @Override
  public void onCreate(Bundle arguments) {
    super.onCreate(arguments);
    if (arguments != null) {
      socketName = arguments.getString("socket");
      secretDigest = arguments.getString("digest");
    }
    start();
  }

  @Override
  public void onStart() {
    String problem;
    try {
      problem = socketName == null || secretDigest == null ? "Start me with playbill." : hold();
    } catch (IOException | InterruptedException | RuntimeException failure) {
      problem = failure.toString();
    }
    Bundle result = new Bundle();
    if (problem != null) result.putString("problem", problem);
    finish(problem == null ? Activity.RESULT_OK : Activity.RESULT_CANCELED, result);
  }

  /** Serves one computer. Returns what went wrong, or null. */
  private String hold() throws IOException, InterruptedException {
    Context context = getTargetContext();
    CompanionScreen screen = new CompanionScreen(context);
    CompanionScreen.current = screen;
    screen.show("Waiting for playbill");
    screen.bringToFront();
    Handler main = new Handler(Looper.getMainLooper());
    Channel channel = new Channel(
      secretDigest,
      context.getPackageName(),
      (mode, listener) -> new BillingClientPlay(context, screen, mode, listener),
      (millis, task) -> main.postDelayed(task, millis),
      screen
    );
    LocalServerSocket server = new LocalServerSocket(socketName);
    // Closing a local socket does not interrupt accept(). The thread ends with the process.
    new Thread(() -> accept(server, channel, screen)).start();
    return channel.awaitEnd(ARRIVAL_MILLIS) ? null : "playbill never connected.";
  }

  private static void accept(LocalServerSocket server, Channel channel, CompanionScreen screen) {
    try {
      while (true) {
        LocalSocket peer = server.accept();
        new Thread(() -> serve(peer, channel, screen)).start();
      }
    } catch (IOException closed) {
      screen.show("No longer listening");
    }
  }

  private static void serve(LocalSocket socket, Channel channel, CompanionScreen screen) {
    try (LocalSocket peer = socket) {
      // A caller that says nothing is dropped. One that has been admitted may stay silent.
      peer.setSoTimeout(HELLO_MILLIS);
      channel.serve(
        peer.getPeerCredentials().getUid(),
        peer.getInputStream(),
        peer.getOutputStream(),
        () -> peer.setSoTimeout(0)
      );
    } catch (IOException dropped) {
      screen.show("A connection was dropped");
    }
  }
}
