package org.byheart.replay;

import android.graphics.Rect;
import android.os.SystemClock;
import android.view.InputDevice;
import android.view.MotionEvent;
import android.view.View;
import android.widget.AdapterView;
import android.widget.EditText;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Predicate;

/** A seeded user, who taps what looks tappable, scrolls, and types into text fields. */
final class Monkey {
    private static final String[] WORDS = {"a", "to", "tomato", "42", "soup"};
    private static final int MOVES_IN_A_SWIPE = 4;

    private final Random random;

    Monkey(long seed) {
        random = new Random(seed);
    }

    /** Something to do, chosen now so that choosing is not timed. */
    static final class Action {
        final String description;
        final Runnable perform;

        Action(String description, Runnable perform) {
            this.description = description;
            this.perform = perform;
        }
    }

    Action choose(View window) {
        int dice = random.nextInt(100);
        View field = pick(window, view -> view instanceof EditText && view.isEnabled());
        if (field != null && dice < 30) {
            String word = WORDS[random.nextInt(WORDS.length)];
            return new Action("type \"" + word + "\"", () -> type((EditText) field, word));
        }
        boolean taps = dice % 5 < 3;
        View target = pick(window, taps ? Monkey::looksTappable : Monkey::scrolls);
        Rect area = new Rect(0, 0, window.getWidth(), window.getHeight());
        if (target != null) {
            target.getGlobalVisibleRect(area);
        }
        int x = area.left + random.nextInt(Math.max(1, area.width()));
        int y = area.top + random.nextInt(Math.max(1, area.height()));
        String on = " on " + Screen.shortName(target == null ? window : target) + " at " + x + "," + y;
        if (taps) {
            return new Action("tap" + on, () -> touch(window, x, y, 0, 0));
        }
        boolean sideways = target != null && !target.canScrollVertically(1) && !target.canScrollVertically(-1);
        int direction = random.nextInt(3) == 0 ? 1 : -1;
        int dx = sideways ? direction * area.width() / 2 : 0;
        int dy = sideways ? 0 : direction * area.height() / 2;
        return new Action("scroll" + on, () -> touch(window, x, y, dx, dy));
    }

    private static boolean looksTappable(View view) {
        return view.isEnabled() && (view.isClickable() || view.getParent() instanceof AdapterView);
    }

    private static boolean scrolls(View view) {
        return view.canScrollVertically(1) || view.canScrollVertically(-1) || view.canScrollHorizontally(1) || view.canScrollHorizontally(-1);
    }

    private View pick(View window, Predicate<View> wanted) {
        Map<String, View> views = new LinkedHashMap<>();
        Screen.collect("", window, views);
        List<View> candidates = new ArrayList<>(views.values());
        candidates.removeIf(view -> !view.isShown() || !view.getGlobalVisibleRect(new Rect()) || !wanted.test(view));
        return candidates.isEmpty() ? null : candidates.get(random.nextInt(candidates.size()));
    }

    private static void type(EditText field, String word) {
        field.requestFocus();
        field.getText().clear();
        for (char letter : word.toCharArray()) {
            field.getText().append(letter);
            Frames.next();
        }
    }

    private static void touch(View window, int x, int y, int dx, int dy) {
        long down = SystemClock.uptimeMillis();
        send(window, down, MotionEvent.ACTION_DOWN, x, y);
        for (int move = 1; move <= MOVES_IN_A_SWIPE && (dx != 0 || dy != 0); move++) {
            send(window, down, MotionEvent.ACTION_MOVE, x + dx * move / MOVES_IN_A_SWIPE, y + dy * move / MOVES_IN_A_SWIPE);
        }
        send(window, down, MotionEvent.ACTION_UP, x + dx, y + dy);
    }

    private static void send(View window, long down, int action, int x, int y) {
        MotionEvent event = MotionEvent.obtain(down, SystemClock.uptimeMillis(), action, x, y, 0);
        event.setSource(InputDevice.SOURCE_TOUCHSCREEN);
        window.dispatchTouchEvent(event);
        event.recycle();
        Frames.next();
    }
}
