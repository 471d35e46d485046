package app;

import android.view.View;
import java.util.concurrent.locks.LockSupport;

/** A tap that waits for the platform, as inflating a layout does, and then loads three icons. */
public final class Screen implements View.OnClickListener {
    private static final long PLATFORM_NS = 100_000_000;

    private final PathApp loader = new PathApp();
    public String[][] icons;
    public Object[] shown;

    @Override
    public void onClick(View view) {
        LockSupport.parkNanos(PLATFORM_NS);
        shown = new Object[] {loader.loadIcon(icons[0]), loader.loadIcon(icons[1]), loader.loadIcon(icons[2])};
    }
}
