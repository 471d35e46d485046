package org.byheart.replay;

import java.io.IOException;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;

/** While the checker looks for the function at fault, all others are switched off before their first call. */
final class Suspects {
    private Suspects() {}

    static void switchOffTheRest() throws IOException, ReflectiveOperationException {
        String file = System.getProperty("replay.suspects");
        if (file == null) {
            return;
        }
        Set<String> suspects = Set.copyOf(Files.readAllLines(Path.of(file)));
        Class<?> function = Class.forName("byheart.runtime.Function");
        Method create = method(function, "create", int.class);
        Method name = method(function, "name");
        Method setSwitch = method(function, "setSwitch", int.class, boolean.class);
        int count = ((Object[]) Jdk.field(function, "BY_ID").get(null)).length;
        for (int id = 0; id < count; id++) {
            if (!suspects.contains((String) name.invoke(create.invoke(null, id)))) {
                setSwitch.invoke(null, id, true);
            }
        }
    }

    private static Method method(Class<?> owner, String name, Class<?>... parameters) throws NoSuchMethodException {
        Method method = owner.getDeclaredMethod(name, parameters);
        method.setAccessible(true);
        return method;
    }
}
