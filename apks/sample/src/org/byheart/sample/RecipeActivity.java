package org.byheart.sample;

import android.app.Activity;
import android.os.Bundle;
import android.widget.TextView;
import org.byheart.sample.model.Amounts;
import org.byheart.sample.model.Cookbook;
import org.byheart.sample.model.Recipe;
import org.byheart.sample.model.Search;

/** One recipe, with its amounts scaled to the number of people. */
public final class RecipeActivity extends Activity {
    static final String TITLE = "title";

    private Recipe recipe;
    private int servings;

    @Override
    protected void onCreate(Bundle state) {
        super.onCreate(state);
        setContentView(R.layout.recipe);
        String title = getIntent().getStringExtra(TITLE);
        recipe = new Search(Cookbook.load()).find(title == null ? "" : title)[0];
        this.<CardView>findViewById(R.id.card).show(recipe);
        findViewById(R.id.fewer).setOnClickListener(button -> serve(Math.max(1, servings - 1)));
        findViewById(R.id.more).setOnClickListener(button -> serve(servings + 1));
        serve(Recipe.SERVINGS);
    }

    private void serve(int people) {
        servings = people;
        this.<TextView>findViewById(R.id.servings).setText(getString(R.string.serves, people));
        this.<TextView>findViewById(R.id.ingredients).setText(Amounts.shoppingList(recipe, people));
    }
}
