package byheart.runtime;

import com.google.gson.Gson;
import java.util.LinkedHashMap;
import java.util.Map;
import org.junit.runner.Description;
import org.junit.runner.JUnitCore;
import org.junit.runner.notification.Failure;
import org.junit.runner.notification.RunListener;

/** Runs the named test classes, and prints as JSON each test's stack trace, which is empty if it passed. */
public final class Report extends RunListener {
    private final Map<String, String> traces = new LinkedHashMap<>();

    public static void main(String[] names) throws ClassNotFoundException {
        Report report = new Report();
        JUnitCore junit = new JUnitCore();
        junit.addListener(report);
        for (String name : names) {
            junit.run(Class.forName("byheart.runtime." + name));
        }
        System.out.println(new Gson().toJson(report.traces));
    }

    @Override
    public void testFinished(Description test) {
        traces.putIfAbsent(name(test), "");
    }

    @Override
    public void testFailure(Failure failure) {
        traces.put(name(failure.getDescription()), failure.getTrimmedTrace());
    }

    private static String name(Description test) {
        return test.getTestClass().getSimpleName() + "." + test.getMethodName();
    }
}
