package org.byheart.sample;

import android.app.Activity;
import android.content.Intent;
import android.os.Bundle;
import android.text.Editable;
import android.text.TextWatcher;
import android.view.View;
import android.view.ViewGroup;
import android.widget.ArrayAdapter;
import android.widget.EditText;
import android.widget.ListView;
import org.byheart.sample.model.Cookbook;
import org.byheart.sample.model.Recipe;
import org.byheart.sample.model.Search;

/** A list of recipes that is ranked again at each keystroke. */
public final class SearchActivity extends Activity implements TextWatcher {
    private final Search search = new Search(Cookbook.load());
    private ArrayAdapter<Recipe> results;

    @Override
    protected void onCreate(Bundle state) {
        super.onCreate(state);
        setContentView(R.layout.search);
        results = new ArrayAdapter<Recipe>(this, 0) {
            @Override
            public View getView(int position, View recycled, ViewGroup parent) {
                CardView card = recycled == null ? new CardView(getContext(), null) : (CardView) recycled;
                card.show(getItem(position));
                return card;
            }
        };
        results.addAll(search.find(""));
        ListView list = findViewById(R.id.results);
        list.setAdapter(results);
        list.setOnItemClickListener((parent, card, position, id) -> startActivity(
                new Intent(this, RecipeActivity.class).putExtra(RecipeActivity.TITLE, results.getItem(position).title)));
        this.<EditText>findViewById(R.id.query).addTextChangedListener(this);
    }

    @Override
    public void afterTextChanged(Editable query) {
        results.clear();
        results.addAll(search.find(query.toString()));
    }

    @Override
    public void beforeTextChanged(CharSequence text, int start, int count, int after) {}

    @Override
    public void onTextChanged(CharSequence text, int start, int before, int count) {}
}
