package byheart.runtime;

/**
 * The locks of shared objects that a recording takes, one at a time. A lookup takes each where the call did, and
 * holds it until the next, or until a hit's writes are made. That is one of the schedules that the original allows.
 */
final class Locking {
    private final Trace trace;

    private Object monitor;

    /** Library code looked at something under a lock in a way that no later hook would check. */
    private boolean scanned;

    /** How many LOCK steps there are so far. */
    int taken;

    /** Whether shared state may have held a mutable object of the call's own, if only for a while. */
    boolean published;

    Locking(Trace trace) {
        this.trace = trace;
    }

    boolean wasTaken() {
        return taken > 0;
    }

    boolean isHeld() {
        return monitor != null && Thread.holdsLock(monitor);
    }

    /** Comes before the lock is taken. */
    void enter(Object subject) {
        Slot slot = trace.slotOf(subject);
        if (slot == null && Node.tagOf(subject) == Node.CLASS) {
            return;
        } else if (scanned && !Thread.holdsLock(monitor)) {
            throw Refusal.of("scans shared state, and then synchronizes again on a", subject);
        } else if (subject == monitor) {
            return;
        } else if (monitor != null && (trace.hasWritten || Thread.holdsLock(monitor))) {
            // A lookup lets go of one lock before it takes the next, and a hit makes its writes under the last.
            throw Refusal.of("synchronizes on a second shared object, a", subject);
        }
        if (slot == null && subject instanceof Class) {
            slot = trace.sawReference(new Step(Step.CONSTANT, Step.NO_SLOT, 0, subject), subject);
        } else if (slot == null) {
            throw Refusal.of("synchronizes on a shared", subject);
        }
        monitor = subject;
        trace.sawBits(new Step(Step.LOCK, slot.number, 0, null), 0);
        taken++;
        trace.forgetValues();
    }

    void scan() {
        scanned |= isHeld();
    }

    /** What library code leaves in a container or array is looked at when the call ends, with the lock let go. */
    void change(Object subject) {
        if (isHeld()) {
            throw Refusal.of("synchronizes to change a shared", subject);
        }
    }

    /** Other threads may have changed what the call published, and output takes locks of its own. */
    void requireReplayable() {
        if (wasTaken() && !trace.outputs.isEmpty()) {
            throw Refusal.of("gives output and synchronizes on a shared", monitor);
        } else if (wasTaken() && published) {
            throw Refusal.of("publishes a new object and synchronizes on a shared", monitor);
        }
    }
}
