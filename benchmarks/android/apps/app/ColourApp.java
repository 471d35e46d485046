package app;

import androidx.core.graphics.ColorUtils;

/** Derives a theme from a cover's colour: ten tones, each with the faintest text colour that is legible on it. */
public final class ColourApp {
    private static final int WHITE = 0xFFFFFFFF;
    private static final int BLACK = 0xFF000000;
    private static final float LEGIBLE_CONTRAST = 4.5f;

    public static final class Tone {
        public int background;
        public int text;
    }

    public Tone[] theme(int cover) {
        double[] lab = new double[3];
        ColorUtils.colorToLAB(cover, lab);
        Tone[] tones = new Tone[10];
        for (int i = 0; i < tones.length; i++) {
            Tone tone = new Tone();
            tone.background = ColorUtils.LABToColor(5 + 10 * i, lab[1], lab[2]);
            int ink = ColorUtils.calculateLuminance(tone.background) < 0.18 ? WHITE : BLACK;
            int alpha = ColorUtils.calculateMinimumAlpha(ink, tone.background, LEGIBLE_CONTRAST);
            tone.text = alpha < 0 ? ink : ColorUtils.setAlphaComponent(ink, alpha);
            tones[i] = tone;
        }
        return tones;
    }
}
