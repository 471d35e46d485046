package outside;

import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;

/** The method must hit. */
@Retention(RetentionPolicy.SOURCE)
public @interface Hits {}
