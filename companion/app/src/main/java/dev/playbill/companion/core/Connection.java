package dev.playbill.companion.core;

import java.util.ArrayList;
import java.util.List;

/** Keeps the one client connected. Calls wait for it, and are retried while Play's errors pass. */
final class Connection {
  private static final int ATTEMPTS = 4;
  private static final long FIRST_BACKOFF_MILLIS = 250;

  /** One call to Play, safe to repeat. */
  interface Call<T> {
    void make(Play play, Play.Answer<T> answer);
  }

  private final Play.Factory factory;
  private final Play.Listener listener;
  private final Scheduler scheduler;
  private final Screen screen;
  private final List<Then<Response>> queue = new ArrayList<>();
  private BillingMode mode = BillingMode.PLAY;
  private Play play;
  private boolean ready;
  private boolean connecting;
  /** The attempt whose answer is awaited. Answers to any other are late or doubled. */
  private Object attempt;

  Connection(Play.Factory factory, Play.Listener listener, Scheduler scheduler, Screen screen) {
    this.factory = factory;
    this.listener = listener;
    this.scheduler = scheduler;
    this.screen = screen;
  }

  BillingMode mode() {
    return mode;
  }

  /** Ends the client if it was built for another mode. The next call builds a new one. */
  void use(BillingMode wanted) {
    if (wanted == mode) return;
    if (connecting) throw new Failure("busy", "The client is still connecting.");
    close();
    mode = wanted;
  }

  void close() {
    if (play != null) play.close();
    play = null;
    ready = false;
  }

  /** Runs the step once the client is connected, or replies with why it cannot be. */
  void whenReady(Request request, Then<Play> step) {
    if (ready && play.isReady()) {
      step.accept(play);
      return;
    }
    Play.Answer<Play> proceed = request.ifOk(step);
    queue.add(response -> request.run(() -> proceed.accept(response, play)));
    if (!connecting) connect(1, patience(request));
  }

  <T> void call(Request request, Call<T> call, Play.Answer<T> answer) {
    call(request, call, answer, 1);
  }

  private <T> void call(Request request, Call<T> call, Play.Answer<T> answer, int number) {
    Play.Answer<T> heard = request.once((response, value) -> {
      if (response.code == ResponseCode.SERVICE_DISCONNECTED) ready = false;
      if (response.code.passing && number < ATTEMPTS) {
        screen.show(response.code.name() + ", trying again");
        request.after(backoff(number), () -> call(request, call, answer, number + 1));
      } else {
        answer.accept(response, value);
      }
    });
    whenReady(request, client -> {
      call.make(client, heard);
      request.after(patience(request), () -> heard.accept(silence(), null));
    });
  }

  private void connect(int number, long patience) {
    // A client that has failed once may stay stuck in "connecting", so each attempt gets a new one.
    close();
    Play client = factory.create(mode, listener);
    Object mine = new Object();
    play = client;
    attempt = mine;
    connecting = true;
    Play.Answer<Void> heard = (response, nothing) ->
      scheduler.after(0, () -> onSetup(mine, response, number, patience));
    scheduler.after(patience, () -> heard.accept(silence(), null));
    client.connect(heard, () -> {
      heard.accept(Response.local(ResponseCode.SERVICE_DISCONNECTED, ""), null);
      scheduler.after(0, () -> onDisconnected(client));
    });
  }

  private void onSetup(Object which, Response response, int number, long patience) {
    if (attempt != which) return;
    attempt = null;
    screen.show("Play Store connection: " + response.code.name());
    if (response.code.passing && number < ATTEMPTS) {
      scheduler.after(backoff(number), () -> connect(number + 1, patience));
      return;
    }
    connecting = false;
    ready = response.isOk();
    List<Then<Response>> waiting = new ArrayList<>(queue);
    queue.clear();
    for (Then<Response> next : waiting) next.accept(response);
  }

  private void onDisconnected(Play client) {
    if (client != play || !ready) return;
    ready = false;
    screen.show("The Play Store disconnected");
  }

  /** How long one attempt may take, leaving the request time for another. */
  private static long patience(Request request) {
    return request.timeoutMillis / 3;
  }

  private static long backoff(int failures) {
    return FIRST_BACKOFF_MILLIS << (failures - 1);
  }

  private static Response silence() {
    return Response.local(ResponseCode.SERVICE_TIMEOUT, "The callback never came.");
  }
}
