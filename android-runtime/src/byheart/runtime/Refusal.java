package byheart.runtime;

/** Ends a recording. The call itself carries on as the original would. */
final class Refusal extends RuntimeException {
    private static final long serialVersionUID = 1;

    /** Whether the reads so far lead here every time, so that the path can be marked in the trie. */
    final boolean lasting;

    Refusal(String reason) {
        this(reason, true);
    }

    private Refusal(String reason, boolean lasting) {
        super(reason);
        this.lasting = lasting;
    }

    static Refusal once(String reason) {
        return new Refusal(reason, false);
    }

    static Refusal race() {
        return once("state changed under the recording");
    }

    static Refusal of(String action, Object subject) {
        return new Refusal(action + " " + subject.getClass().getName());
    }

    /** Turns a failure of the runtime's own into a refusal, which keeps it from the app. */
    static Refusal from(Throwable failure) {
        if (failure instanceof Refusal) {
            return (Refusal) failure;
        }
        Statistics.noteFailure(failure);
        return once("met " + failure.getClass().getName() + " in the runtime");
    }

    @Override
    public Throwable fillInStackTrace() {
        return this;
    }
}
