package org.byheart.replay;

import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.nio.file.Path;
import java.util.Arrays;

/** Runs a program's main method on the tape, and describes its heap at exit. Arguments: the class, then its own. */
public final class MainDriver {
    /** The hook that describes the end, and the thread with which the launcher waits for the others. */
    private static final int THREADS_AT_EXIT = 2;

    private static volatile Throwable uncaught;

    private MainDriver() {}

    public static void main(String[] arguments) throws Throwable {
        AppFields fields = new AppFields(Path.of(System.getProperty("replay.fields")));
        Method main = Class.forName(arguments[0], false, MainDriver.class.getClassLoader()).getMethod("main", String[].class);
        main.setAccessible(true);
        Tape.start(Path.of(System.getProperty("replay.tapes"), "0"));
        Jdk.shiftIdentityHashes();
        OtherThreads others = new OtherThreads();
        Runtime.getRuntime().addShutdownHook(new Thread(() -> describeEnd(fields, others)));
        try {
            main.invoke(null, (Object) Arrays.copyOfRange(arguments, 1, arguments.length));
        } catch (InvocationTargetException thrown) {
            uncaught = thrown.getCause();
            throw uncaught;
        }
    }

    private static void describeEnd(AppFields fields, OtherThreads others) {
        try {
            Observations observations = new Observations();
            // An exception is behaviour to compare, but this means that the code cannot run on a JVM at all.
            if (uncaught instanceof LinkageError && !(uncaught instanceof ExceptionInInitializerError)) {
                observations.addFailure(uncaught);
            }
            others.report(observations, THREADS_AT_EXIT);
            Tape.finish(observations);
            HeapGraph heap = new HeapGraph(fields);
            heap.addStatics();
            heap.values().forEach((path, value) -> observations.add("heap", path, value));
            observations.save(Path.of(System.getProperty("replay.results"), "0"));
        } catch (IOException | ReflectiveOperationException failure) {
            throw new IllegalStateException(failure);
        }
    }
}
