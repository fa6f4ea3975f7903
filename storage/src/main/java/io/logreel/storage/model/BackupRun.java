package io.logreel.storage.model;

/**
 * A run of {@code logreel backup}.
 *
 * @param time when it ended, or else when it began
 */
public record BackupRun(long time, State state) {
    public enum State {
        RUNNING,
        /** It archived all that it was to. */
        FINISHED,
        /** It ended, and said what it had left undone. */
        FAILED,
        /** It was killed. On a read-only mount, one that is running looks the same. */
        INTERRUPTED
    }
}
