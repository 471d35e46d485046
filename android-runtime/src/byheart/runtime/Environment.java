package byheart.runtime;

import java.lang.reflect.Method;
import java.util.Locale;

/** State of the process that library calls read behind the caller's back. */
final class Environment {
    private static final Method DEFAULT_FOR_CATEGORY;
    private static final Object FORMAT;

    static {
        Method method = null;
        Object format = null;
        try {
            Class<?> category = Class.forName("java.util.Locale$Category");
            format = category.getField("FORMAT").get(null);
            method = Locale.class.getMethod("getDefault", category);
        } catch (Exception beforeApi24) {
            format = null;
        }
        DEFAULT_FOR_CATEGORY = method;
        FORMAT = format;
    }

    private Environment() {}

    /** `op` is Step.LOCALE or Step.FORMAT_LOCALE. */
    static Object locale(int op) throws Exception {
        boolean byCategory = op == Step.FORMAT_LOCALE && DEFAULT_FOR_CATEGORY != null;
        return byCategory ? DEFAULT_FOR_CATEGORY.invoke(null, FORMAT) : Locale.getDefault();
    }
}
