package outside;

import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;

/** The method must be refused, by the rewriter or on some path at run time, for a reason that matches. */
@Retention(RetentionPolicy.SOURCE)
public @interface Refuses {
    String value();
}
