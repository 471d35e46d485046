package org.byheart.sample.model;

/** The scalloped badge on a card. */
public final class Rosette {
    private static final int POINTS = 120;

    private Rosette() {}

    /** The outline around the origin, as x, y pairs. */
    public static float[] outline(int petals, float radius) {
        float[] points = new float[2 * POINTS];
        for (int i = 0; i < POINTS; i++) {
            double angle = 2 * Math.PI * i / POINTS;
            double reach = radius * (0.8 + 0.2 * Math.sqrt(Math.abs(Math.cos(petals * angle / 2))));
            points[2 * i] = (float) (reach * Math.cos(angle));
            points[2 * i + 1] = (float) (reach * Math.sin(angle));
        }
        return points;
    }
}
