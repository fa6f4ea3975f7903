package io.logreel.storage.model;

/**
 * Whether the archive holds what a checkpoint needs.
 *
 * @param reason a clause that names the first partition at fault; empty if the checkpoint is complete
 */
public record CheckpointStatus(State state, String reason) {
    public static final CheckpointStatus COMPLETE = new CheckpointStatus(State.COMPLETE, "");

    public enum State {
        /** The archive durably holds every committed record below its ends. */
        COMPLETE,
        /** It becomes complete if archiving catches up with it. */
        PENDING,
        /** It cannot become complete. */
        VOID
    }

    public boolean isComplete() {
        return state == State.COMPLETE;
    }
}
