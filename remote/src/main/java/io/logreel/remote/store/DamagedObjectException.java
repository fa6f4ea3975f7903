package io.logreel.remote.store;

/** An object is missing or is not what was written. Asking again will not help. */
public final class DamagedObjectException extends RemoteException {
    private final String problem;

    /** @param problem a sentence */
    public DamagedObjectException(String problem) {
        this(problem, "");
    }

    /** @param advice for a command that reads */
    public DamagedObjectException(String problem, String advice) {
        super(advice.isEmpty() ? problem : problem + " " + advice);
        this.problem = problem;
    }

    /** Without the advice. */
    public String problem() {
        return problem;
    }
}
