package android.widget;

import android.content.Context;
import android.graphics.Typeface;
import android.view.View;
import standin.Fields;
import standin.Host;

public class TextView extends View {
  public TextView(Context context) {
    super(context);
  }

  public void setTypeface(Typeface typeface) {}

  public void setGravity(int gravity) {}

  public final void setText(CharSequence text) {
    Host.requireMainThread();
    Host.tell("screen", new Fields().set("text", text.toString()));
  }
}
