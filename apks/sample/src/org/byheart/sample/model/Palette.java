package org.byheart.sample.model;

/** A card's colours: a pale tint behind the shade of the same colour that is just dark enough to read. */
public final class Palette {
    private static final double LEGIBLE_CONTRAST = 7;

    public int background;
    public int accent;
    public int text;

    /** Changes this palette in place, as a recycled row does. */
    public void derive(int colour) {
        accent = mix(colour, colour, 0);
        background = mix(colour, 0xFFFFFF, 88);
        int percent = 0;
        do {
            text = mix(colour, 0, percent++);
        } while ((luminance(background) + 0.05) / (luminance(text) + 0.05) < LEGIBLE_CONTRAST);
    }

    private static int mix(int from, int to, int percent) {
        int mixed = 0xFF000000;
        for (int shift = 0; shift < 24; shift += 8) {
            mixed |= ((from >> shift & 0xFF) * (100 - percent) + (to >> shift & 0xFF) * percent) / 100 << shift;
        }
        return mixed;
    }

    private static double luminance(int colour) {
        return 0.2126 * linear(colour >> 16 & 0xFF) + 0.7152 * linear(colour >> 8 & 0xFF) + 0.0722 * linear(colour & 0xFF);
    }

    private static double linear(int channel) {
        double value = channel / 255.0;
        return value <= 0.04045 ? value / 12.92 : Math.pow((value + 0.055) / 1.055, 2.4);
    }
}
