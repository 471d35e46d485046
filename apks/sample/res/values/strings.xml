<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">Pantry</string>
    <string name="search_hint">Dish or ingredient</string>
    <string name="fewer">Fewer</string>
    <string name="more">More</string>
    <string name="serves">Serves %d</string>
</resources>
