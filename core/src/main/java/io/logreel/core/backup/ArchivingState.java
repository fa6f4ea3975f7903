package io.logreel.core.backup;

import java.util.EnumSet;
import java.util.List;
import java.util.Set;

/** Where an assigned partition stands. {@link #after} is the only way from one state to another. */
enum ArchivingState {
    /** Not open yet. It needs an answer from the cluster, a leader, and the partition's lock. */
    WAITING,
    /** Open, and to be resumed as soon as the writer's buffer has room. */
    PAUSED,
    /** The only state in which records are taken. */
    ACTIVE,
    /** An offset was not the expected one. The next commit finds out what that means. */
    CHECKING,
    /** Kafka's partition does not continue this generation. What was taken before is still to be committed. */
    CLOSING,
    /** Nothing more is written. If the partition is still assigned, it starts over as {@link #WAITING}. */
    ENDED,
    /** Its files cannot be written. */
    FAILED;

    enum Event {
        NONE,
        OPENED,
        RESUMED,
        BUFFER_FULL,
        UNEXPECTED_OFFSET,
        DIVERGED,
        COMMITTED,
        DROPPED,
        FAILURE
    }

    private record Transition(Set<ArchivingState> from, Event event, ArchivingState to) {}

    private static final List<Transition> TRANSITIONS = List.of(
            new Transition(EnumSet.of(WAITING), Event.OPENED, PAUSED),
            new Transition(EnumSet.of(PAUSED), Event.RESUMED, ACTIVE),
            new Transition(EnumSet.of(ACTIVE), Event.BUFFER_FULL, PAUSED),
            new Transition(EnumSet.of(PAUSED, ACTIVE), Event.UNEXPECTED_OFFSET, CHECKING),
            new Transition(EnumSet.of(CHECKING), Event.COMMITTED, PAUSED),
            new Transition(EnumSet.range(PAUSED, CHECKING), Event.DIVERGED, CLOSING),
            new Transition(EnumSet.of(CLOSING), Event.COMMITTED, ENDED),
            new Transition(EnumSet.allOf(ArchivingState.class), Event.DROPPED, ENDED),
            new Transition(EnumSet.range(WAITING, CLOSING), Event.FAILURE, FAILED));

    /** An event that the table does not list for this state changes nothing: several threads may notice the same thing. */
    ArchivingState after(Event event) {
        for (Transition transition : TRANSITIONS) {
            if (transition.event() == event && transition.from().contains(this)) {
                return transition.to();
            }
        }
        return this;
    }

    boolean isOpen() {
        return this == PAUSED || this == ACTIVE || awaitsCommit();
    }

    /** Whether only a commit gets it out of this state. */
    boolean awaitsCommit() {
        return this == CHECKING || this == CLOSING;
    }
}
