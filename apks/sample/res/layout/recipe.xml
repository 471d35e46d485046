<?xml version="1.0" encoding="utf-8"?>
<LinearLayout xmlns:android="http://schemas.android.com/apk/res/android"
    android:layout_width="match_parent" android:layout_height="match_parent" android:orientation="vertical">
    <org.byheart.sample.CardView android:id="@+id/card"
        android:layout_width="match_parent" android:layout_height="wrap_content" />
    <LinearLayout android:layout_width="match_parent" android:layout_height="wrap_content">
        <Button android:id="@+id/fewer" android:text="@string/fewer"
            android:layout_width="wrap_content" android:layout_height="wrap_content" />
        <TextView android:id="@+id/servings" android:gravity="center"
            android:layout_width="0dp" android:layout_weight="1" android:layout_height="wrap_content" />
        <Button android:id="@+id/more" android:text="@string/more"
            android:layout_width="wrap_content" android:layout_height="wrap_content" />
    </LinearLayout>
    <TextView android:id="@+id/ingredients" android:padding="16dp"
        android:layout_width="match_parent" android:layout_height="wrap_content" />
</LinearLayout>
