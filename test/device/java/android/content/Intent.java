package android.content;

public class Intent {
  public static final int FLAG_ACTIVITY_CLEAR_TOP = 0x04000000;
  public static final int FLAG_ACTIVITY_NEW_TASK = 0x10000000;

  private final Class<?> target;

  public Intent(Context context, Class<?> target) {
    this.target = target;
  }

  public Intent addFlags(int flags) {
    return this;
  }

  @Override
  public String toString() {
    return target.getName();
  }
}
