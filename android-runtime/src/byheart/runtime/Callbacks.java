package byheart.runtime;

import java.util.Comparator;

/** Stand-ins that a twin gives to library code, so that its calls back into the app reach twins too. */
public final class Callbacks {
    private Callbacks() {}

    /** The rewriter adds this to each class that has a twin of toString. */
    public interface ToString {
        String toString(Recorder recorder);
    }

    /** And this, to each that has a twin of Comparator.compare. */
    public interface Compare {
        int compare(Object a, Object b, Recorder recorder);
    }

    public interface HashCode {
        int hashCode(Recorder recorder);
    }

    public interface Equals {
        boolean equals(Object other, Recorder recorder);
    }

    static Object text(final ToString subject, final Recorder recorder) {
        return new Object() {
            @Override
            public String toString() {
                return subject.toString(recorder);
            }
        };
    }

    static Comparator<Object> order(final Compare comparator, final Recorder recorder) {
        return new Comparator<Object>() {
            @Override
            public int compare(Object a, Object b) {
                return comparator.compare(a, b, recorder);
            }
        };
    }
}
