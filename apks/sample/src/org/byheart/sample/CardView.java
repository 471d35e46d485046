package org.byheart.sample;

import android.content.Context;
import android.graphics.Canvas;
import android.graphics.Paint;
import android.graphics.Path;
import android.graphics.Typeface;
import android.util.AttributeSet;
import android.view.View;
import org.byheart.sample.model.Palette;
import org.byheart.sample.model.Paragraph;
import org.byheart.sample.model.Recipe;
import org.byheart.sample.model.Rosette;

/** A recipe's badge, title and summary. Like many custom views, it works them out afresh for each frame. */
public final class CardView extends View {
    private final Paint paint = new Paint(Paint.ANTI_ALIAS_FLAG);
    private final Path badge = new Path();
    private final Palette palette = new Palette();
    private final float lineHeight;
    private Recipe recipe;

    public CardView(Context context, AttributeSet attributes) {
        super(context, attributes);
        lineHeight = 18 * getResources().getDisplayMetrics().density;
        paint.setTextSize(0.75f * lineHeight);
    }

    void show(Recipe shown) {
        recipe = shown;
        palette.derive(shown.colour);
        setContentDescription(shown.title);
        requestLayout();
        invalidate();
    }

    @Override
    protected void onMeasure(int widthSpec, int heightSpec) {
        int width = MeasureSpec.getSize(widthSpec);
        setMeasuredDimension(width, Math.round((summaryLines(width).length + 2) * lineHeight));
    }

    @Override
    protected void onDraw(Canvas canvas) {
        canvas.drawColor(palette.background);
        drawBadge(canvas);
        paint.setColor(palette.text);
        paint.setTypeface(Typeface.DEFAULT_BOLD);
        float baseline = 1.25f * lineHeight;
        canvas.drawText(recipe.title, 3 * lineHeight, baseline, paint);
        paint.setTypeface(Typeface.DEFAULT);
        for (String line : summaryLines(getWidth())) {
            baseline += lineHeight;
            canvas.drawText(line, 3 * lineHeight, baseline, paint);
        }
    }

    private String[] summaryLines(int width) {
        return Paragraph.wrap(recipe.summary, (int) ((width - 4 * lineHeight) / (0.38f * lineHeight)));
    }

    private void drawBadge(Canvas canvas) {
        float[] points = Rosette.outline(5 + recipe.title.length() % 6, lineHeight);
        badge.rewind();
        badge.moveTo(points[0], points[1]);
        for (int i = 2; i < points.length; i += 2) {
            badge.lineTo(points[i], points[i + 1]);
        }
        badge.offset(1.5f * lineHeight, 1.5f * lineHeight);
        paint.setColor(palette.accent);
        canvas.drawPath(badge, paint);
    }
}
