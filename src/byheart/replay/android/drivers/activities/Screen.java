package org.byheart.replay;

import android.graphics.Bitmap;
import android.graphics.Canvas;
import android.view.View;
import android.view.ViewGroup;
import android.view.WindowManager;
import android.view.inspector.WindowInspector;
import android.widget.Checkable;
import android.widget.ProgressBar;
import android.widget.TextView;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The app's windows at one moment, each drawn as the user would see it. */
final class Screen {
    private static final int BAND_HEIGHT = 60;

    private final List<View> windows = WindowInspector.getGlobalWindowViews();
    private final List<Bitmap> pictures = new ArrayList<>();

    Screen() {
        for (View window : windows) {
            Bitmap picture = Bitmap.createBitmap(Math.max(1, window.getWidth()), Math.max(1, window.getHeight()), Bitmap.Config.ARGB_8888);
            window.draw(new Canvas(picture));
            pictures.add(picture);
        }
    }

    /** The window that takes input, or null when the activity has closed them all. */
    View topWindow() {
        View top = null;
        for (View window : windows) {
            int flags = ((WindowManager.LayoutParams) window.getLayoutParams()).flags;
            top = (flags & WindowManager.LayoutParams.FLAG_NOT_FOCUSABLE) == 0 ? window : top;
        }
        return top;
    }

    /** Every view, by its path from its window. */
    Map<String, View> views() {
        Map<String, View> views = new LinkedHashMap<>();
        for (int i = 0; i < windows.size(); i++) {
            collect("window " + i, windows.get(i), views);
        }
        return views;
    }

    static void collect(String path, View view, Map<String, View> views) {
        views.put(path, view);
        if (view instanceof ViewGroup) {
            for (int i = 0; i < ((ViewGroup) view).getChildCount(); i++) {
                View child = ((ViewGroup) view).getChildAt(i);
                collect(path + "/" + shortName(child) + "[" + i + "]", child, views);
            }
        }
    }

    static String shortName(View view) {
        String name = view.getClass().getName();
        return name.substring(name.lastIndexOf('.') + 1);
    }

    void describe(Observations observations) {
        views().forEach((path, view) -> observations.add("view tree", path, describe(view)));
        for (int i = 0; i < pictures.size(); i++) {
            Bitmap picture = pictures.get(i);
            int[] pixels = new int[picture.getWidth() * BAND_HEIGHT];
            for (int top = 0; top < picture.getHeight(); top += BAND_HEIGHT) {
                int rows = Math.min(BAND_HEIGHT, picture.getHeight() - top);
                picture.getPixels(pixels, 0, picture.getWidth(), 0, top, picture.getWidth(), rows);
                long checksum = 0;
                for (int at = 0; at < rows * picture.getWidth(); at++) {
                    checksum = Long.rotateLeft(checksum + pixels[at], 23) * 0x9E3779B97F4A7C15L;
                }
                observations.add("pixels", "window " + i + ", rows " + top + " to " + (top + rows - 1), "checksum " + Long.toHexString(checksum));
            }
            picture.recycle();
        }
    }

    private static String describe(View view) {
        StringBuilder text = new StringBuilder()
                .append(view.getWidth() + "x" + view.getHeight() + " at " + view.getX() + "," + view.getY())
                .append(" scrolled " + view.getScrollX() + "," + view.getScrollY() + " alpha " + view.getAlpha())
                .append(view.getVisibility() == View.VISIBLE ? "" : " hidden")
                .append(view.isEnabled() ? "" : " disabled")
                .append(view.isFocused() ? " focused" : "")
                .append(view.isSelected() ? " selected" : "")
                .append(view instanceof Checkable && ((Checkable) view).isChecked() ? " checked" : "");
        if (view instanceof ProgressBar) {
            text.append(" progress ").append(((ProgressBar) view).getProgress());
        }
        if (view instanceof TextView && ((TextView) view).getText() != null) {
            text.append(" text ").append(Observations.quoted(((TextView) view).getText()));
        }
        if (view.getContentDescription() != null) {
            text.append(" described ").append(Observations.quoted(view.getContentDescription()));
        }
        return text.toString();
    }
}
