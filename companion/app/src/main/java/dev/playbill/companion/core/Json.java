package dev.playbill.companion.core;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import org.json.JSONArray;
import org.json.JSONException;
import org.json.JSONObject;

/** Android's org.json without its checked exceptions or its habit of turning null into "null". */
public final class Json {
  private Json() {}

  /** Builds an object from alternating names and values. */
  public static JSONObject object(Object... pairs) {
    JSONObject object = new JSONObject();
    for (int i = 0; i < pairs.length; i += 2) with(object, (String) pairs[i], pairs[i + 1]);
    return object;
  }

  public static JSONObject with(JSONObject object, String name, Object value) {
    try {
      if (value instanceof Collection) return object.put(name, array((Collection<?>) value));
      return object.put(name, value == null ? JSONObject.NULL : value);
    } catch (JSONException notANumber) {
      throw new IllegalArgumentException(name);
    }
  }

  private static JSONArray array(Collection<?> values) {
    JSONArray array = new JSONArray();
    for (Object value : values) array.put(value);
    return array;
  }

  /** The text under a name, or null when there is none. */
  public static String text(JSONObject object, String name) {
    return object.isNull(name) ? null : typed(object.opt(name), String.class, name);
  }

  static String requiredText(JSONObject object, String name) {
    String text = text(object, name);
    if (text == null || text.isEmpty()) throw Failure.badRequest(name + " is missing.");
    return text;
  }

  static boolean flag(JSONObject object, String name) {
    return !object.isNull(name) && typed(object.opt(name), Boolean.class, name);
  }

  /** The object under a name, or null when there is none. */
  static JSONObject child(JSONObject object, String name) {
    return object.isNull(name) ? null : typed(object.opt(name), JSONObject.class, name);
  }

  /** The list under a name, empty when there is none. */
  public static <T> List<T> list(JSONObject object, String name, Class<T> type) {
    List<T> values = new ArrayList<>();
    if (object.isNull(name)) return values;
    JSONArray array = typed(object.opt(name), JSONArray.class, name);
    for (int i = 0; i < array.length(); i++) values.add(typed(array.opt(i), type, name));
    return values;
  }

  /** The protocol's spelling of an enum constant: {@code KEEP_EXISTING} is "keep-existing". */
  static String word(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /** The constant that the word under a name stands for, or the fallback when there is no word. */
  static <T extends Enum<T>> T choice(JSONObject object, String name, T[] choices, T fallback) {
    String word = text(object, name);
    if (word == null) return fallback;
    for (T choice : choices) if (word(choice).equals(word)) return choice;
    throw Failure.badRequest(name + " cannot be \"" + word + "\".");
  }

  private static <T> T typed(Object value, Class<T> type, String name) {
    if (!type.isInstance(value)) throw Failure.badRequest(name + " has the wrong type.");
    return type.cast(value);
  }
}
