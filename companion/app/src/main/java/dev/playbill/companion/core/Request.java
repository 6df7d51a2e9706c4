package dev.playbill.companion.core;

import org.json.JSONObject;

/** One request from the computer. It gets exactly one reply, by its deadline at the latest. */
final class Request {
  private static final long DEFAULT_TIMEOUT_MILLIS = 30_000;

  final long id;
  final JSONObject params;
  final long timeoutMillis;
  private final String name;
  private final Scheduler scheduler;
  private final Screen screen;
  private final Then<JSONObject> output;
  private Object deadline;
  private boolean answered;

  Request(JSONObject message, Scheduler scheduler, Screen screen, Then<JSONObject> output) {
    JSONObject given = message.optJSONObject("params");
    this.id = message.optLong("id");
    this.name = message.optString("op");
    this.params = given == null ? new JSONObject() : given;
    this.timeoutMillis = message.optLong("timeoutMs", DEFAULT_TIMEOUT_MILLIS);
    this.scheduler = scheduler;
    this.screen = screen;
    this.output = output;
    screen.show(name + "...");
    expireIn(timeoutMillis, new Failure("timeout", "Play did not answer in time."));
  }

  boolean isAnswered() {
    return answered;
  }

  /** Runs a step unless the reply has gone. A step that throws fails the request, not the app. */
  void run(Runnable step) {
    if (answered) return;
    try {
      step.run();
    } catch (Failure failure) {
      fail(failure);
    } catch (IllegalArgumentException rejected) {
      fail(Failure.badRequest("The Play Billing Library refused: " + rejected.getMessage()));
    } catch (RuntimeException | LinkageError bug) {
      fail(new Failure("internal", bug.toString()));
    }
  }

  void after(long millis, Runnable step) {
    scheduler.after(millis, () -> run(step));
  }

  /** An answer that counts the first time only, and arrives on the scheduler's thread. */
  <T> Play.Answer<T> once(Play.Answer<T> answer) {
    boolean[] heard = { false };
    return (response, value) ->
      after(0, () -> {
        if (heard[0]) return;
        heard[0] = true;
        answer.accept(response, value);
      });
  }

  /** Goes on with the value when Play says OK, and otherwise replies with what it said. */
  <T> Play.Answer<T> ifOk(Then<T> next) {
    return (response, value) -> {
      if (response.isOk()) next.accept(value);
      else reply(response);
    };
  }

  /** Play opens its windows only from an Activity that is in front. */
  void whenInFront(Runnable step) {
    if (!screen.isInFront()) screen.bringToFront();
    awaitFront(timeoutMillis / 2, step);
  }

  private void awaitFront(long millisLeft, Runnable step) {
    if (screen.isInFront()) step.run();
    else if (millisLeft > 0) after(100, () -> awaitFront(millisLeft - 100, step));
    else throw new Failure("screen-hidden", "The companion could not come to the front.");
  }

  /** Says that Play is showing a window, and gives whoever answers it the time they asked for. */
  void awaitPerson(String event, JSONObject details) {
    screen.show(name + ": waiting for Play's window to close");
    output.accept(Protocol.event(id, event, details));
    expireIn(
      params.optLong("waitMs", timeoutMillis),
      new Failure("unanswered", "Play's window was not answered in time.")
    );
  }

  private void expireIn(long millis, Failure failure) {
    Object mine = new Object();
    deadline = mine;
    after(millis, () -> {
      if (deadline == mine) fail(failure);
    });
  }

  /** Replies with Play's response and any further names and values. */
  void reply(Response response, Object... pairs) {
    JSONObject result = response.toJson();
    for (int i = 0; i < pairs.length; i += 2) Json.with(result, (String) pairs[i], pairs[i + 1]);
    finish(Protocol.result(id, result), response.code.name());
  }

  private void fail(Failure failure) {
    finish(Protocol.error(id, failure), failure.code);
  }

  private void finish(JSONObject message, String summary) {
    if (answered) return;
    answered = true;
    screen.show(name + ": " + summary);
    output.accept(message);
  }
}
