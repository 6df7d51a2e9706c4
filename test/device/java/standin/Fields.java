package standin;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.function.Function;
import org.json.JSONArray;
import org.json.JSONException;
import org.json.JSONObject;

/** A JSON object that the stubs read from and write to. What is missing reads as null or zero. */
public final class Fields {
  final JSONObject json;

  public Fields() {
    this(new JSONObject());
  }

  Fields(JSONObject json) {
    this.json = json;
  }

  public Fields set(String name, Object value) {
    if (value == null) throw new NullPointerException(name);
    try {
      json.put(name, toJson(value));
      return this;
    } catch (JSONException impossible) {
      throw new IllegalStateException(impossible);
    }
  }

  /** The library's builders throw this when a required value was never set. */
  public void require(String... names) {
    for (String name : names) {
      if (json.isNull(name)) throw new IllegalArgumentException(name + " is required.");
    }
  }

  public String text(String name) {
    return json.isNull(name) ? null : json.optString(name);
  }

  public int integer(String name) {
    return json.optInt(name);
  }

  public boolean flag(String name) {
    return json.optBoolean(name);
  }

  public List<String> texts(String name) {
    return each(name, String.class::cast);
  }

  public <T> T child(String name, Function<Fields, T> wrap) {
    return json.isNull(name) ? null : wrap.apply(new Fields(json.optJSONObject(name)));
  }

  public <T> List<T> list(String name, Function<Fields, T> wrap) {
    return each(name, item -> wrap.apply(new Fields((JSONObject) item)));
  }

  private <T> List<T> each(String name, Function<Object, T> convert) {
    JSONArray array = json.optJSONArray(name);
    if (array == null) return null;
    List<T> values = new ArrayList<>();
    for (int i = 0; i < array.length(); i++) values.add(convert.apply(array.opt(i)));
    return values;
  }

  private static Object toJson(Object value) {
    if (value instanceof Fields) return ((Fields) value).json;
    if (!(value instanceof Collection)) return value;
    JSONArray array = new JSONArray();
    for (Object item : (Collection<?>) value) array.put(toJson(item));
    return array;
  }
}
