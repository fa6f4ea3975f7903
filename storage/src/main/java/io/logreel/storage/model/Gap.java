package io.logreel.storage.model;

/** Offsets whose records the archive should have and does not. Holes from compaction or transactions are no gaps. */
public record Gap(OffsetRange offsets, Cause cause) {
    public enum Cause {
        /** Kafka deleted them before they were archived. */
        DELETED,
        /** They were archived, and a repair gave them up. */
        DAMAGED
    }

    @Override
    public String toString() {
        return offsets + (cause == Cause.DELETED ? ": deleted by Kafka before being archived" : ": lost to damage");
    }

    /** The sentence that tells a user of it. */
    public String describeIn(String partition) {
        return "Gap in " + partition + " at " + this + ".";
    }
}
