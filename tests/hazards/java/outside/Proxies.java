package outside;

import java.lang.reflect.Proxy;

public final class Proxies {
    private Proxies() {}

    /** Answers with the number of arguments that it is handed, and with how often it was called. */
    public static <T> T of(Class<T> type) {
        int[] calls = {0};
        Class<?>[] interfaces = {type};
        return type.cast(Proxy.newProxyInstance(
                type.getClassLoader(), interfaces, (self, method, arguments) -> 100 * arguments.length + calls[0]++));
    }
}
