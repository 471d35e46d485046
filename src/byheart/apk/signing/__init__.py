"""Keys, and the three signature schemes of an APK."""
