package android.view;

/** As much of Android as makes onClick an entry point. */
public class View {
    public interface OnClickListener {
        void onClick(View view);
    }
}
