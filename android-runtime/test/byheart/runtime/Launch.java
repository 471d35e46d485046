package byheart.runtime;

import java.io.File;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.Callable;

/** Runs code as a new process would: with the runtime's classes loaded afresh. */
final class Launch {
    private Launch() {}

    static Object of(Class<? extends Callable<?>> program, Map<String, String> properties) throws Exception {
        List<URL> path = new ArrayList<>();
        for (String entry : System.getProperty("java.class.path").split(File.pathSeparator)) {
            path.add(new File(entry).toURI().toURL());
        }
        Properties before = (Properties) System.getProperties().clone();
        properties.forEach(System::setProperty);
        try {
            ClassLoader loader = new URLClassLoader(path.toArray(new URL[0]), ClassLoader.getPlatformClassLoader());
            return ((Callable<?>) loader.loadClass(program.getName()).getConstructor().newInstance()).call();
        } finally {
            System.setProperties(before);
        }
    }
}
