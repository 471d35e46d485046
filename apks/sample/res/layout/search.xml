<?xml version="1.0" encoding="utf-8"?>
<LinearLayout xmlns:android="http://schemas.android.com/apk/res/android"
    android:layout_width="match_parent" android:layout_height="match_parent" android:orientation="vertical">
    <EditText android:id="@+id/query" android:hint="@string/search_hint" android:inputType="text"
        android:layout_width="match_parent" android:layout_height="wrap_content" />
    <ListView android:id="@+id/results" android:layout_width="match_parent" android:layout_height="match_parent" />
</LinearLayout>
