package outside;

import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;

/** Either is sound. One of them must happen, or the case has not put the memoizer to the test. */
@Retention(RetentionPolicy.SOURCE)
public @interface HitsOrRefuses {}
