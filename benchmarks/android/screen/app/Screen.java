package app;

import android.view.View;
import java.util.concurrent.locks.LockSupport;

/** A tap that waits for the platform, as inflating a layout does, and then renders three messages. */
public final class Screen implements View.OnClickListener {
    private static final long PLATFORM_NS = 100_000_000;

    private final CommonmarkApp renderer = new CommonmarkApp();
    public String[] messages;
    public String shown;

    @Override
    public void onClick(View view) {
        LockSupport.parkNanos(PLATFORM_NS);
        shown = renderer.showMessage(messages[0]) + renderer.showMessage(messages[1]) + renderer.showMessage(messages[2]);
    }
}
