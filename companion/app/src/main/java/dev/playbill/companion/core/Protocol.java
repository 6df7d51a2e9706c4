package dev.playbill.companion.core;

import org.json.JSONException;
import org.json.JSONObject;

/** The shape of each line. The computer's half is src/device/protocol.ts. */
final class Protocol {
  static final int VERSION = 1;
  private static final int MAX_BRACKETS = 500;

  private Protocol() {}

  static JSONObject parse(String line) {
    // The parser recurses once per level. No real request has nearly this many brackets in all.
    int brackets = 0;
    for (char c : line.toCharArray()) if (c == '[' || c == '{') brackets++;
    if (brackets > MAX_BRACKETS) throw Failure.badRequest("The line is nested too deeply.");
    try {
      return new JSONObject(line);
    } catch (JSONException | RuntimeException malformed) {
      // The parser's own message would quote the line, tokens and all.
      throw Failure.badRequest("The line is not a JSON object.");
    }
  }

  static JSONObject result(long id, JSONObject result) {
    return Json.object("v", VERSION, "id", id, "result", result);
  }

  /** The id is null when the line that caused the error could not be read. */
  static JSONObject error(Long id, Failure failure) {
    JSONObject error = Json.object("code", failure.code, "message", failure.getMessage());
    return Json.object("v", VERSION, "id", id, "error", error);
  }

  /** The id is that of the request that caused the event, or null when none did. */
  static JSONObject event(Long id, String name, JSONObject details) {
    return Json.object("v", VERSION, "id", id, "event", name, "details", details);
  }
}
