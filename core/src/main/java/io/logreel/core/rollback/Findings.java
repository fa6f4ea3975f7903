package io.logreel.core.rollback;

import java.time.Instant;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Counts what planning finds in all partitions, and puts it into sentences. */
final class Findings {
    /** How many there are, and where one of them is. */
    static final class Tally {
        private long count;
        private String example = "";

        void add(int partition, long offset) {
            if (count++ == 0) {
                example = "partition " + partition + ", offset " + offset;
            }
        }

        /** The sentence takes the count, and then the example. */
        private void tell(List<String> lines, String noun, String sentence) {
            if (count > 0) {
                lines.add(sentence.formatted(
                        String.format(Locale.ROOT, "%,d %s%s", count, noun, count == 1 ? "" : "s"), example));
            }
        }
    }

    private static final String EVERY_KEY =
            "The archive has no record from before that time, so every key would be deleted.";

    final Tally behind = new Tally();
    final Tally diverged = new Tally();
    final Tally tooLarge = new Tally();
    final Tally expired = new Tally();
    final Tally erased = new Tally();
    final Tally backdated = new Tally();
    final Tally keyless = new Tally();
    final Tally lackingKeys = new Tally();
    final Tally newPartitions = new Tally();

    private final Rollback.Setting setting;
    private final Map<Doubt, Tally> doubted = new EnumMap<>(Doubt.class);
    private long compactedUntil = -1;
    private long bytesNeeded;
    private boolean anyOld;

    Findings(Rollback.Setting setting) {
        this.setting = setting;
    }

    Tally doubted(Doubt doubt) {
        return doubted.computeIfAbsent(doubt, any -> new Tally());
    }

    void noteCompactedUntil(long timestamp) {
        compactedUntil = Math.max(compactedUntil, timestamp);
    }

    void noteOld(long bytes) {
        anyOld = true;
        bytesNeeded = Math.max(bytesNeeded, bytes);
    }

    /** Why it cannot be done. */
    List<String> problems() {
        List<String> lines = new ArrayList<>();
        behind.tell(
                lines,
                "key",
                "The archive is behind the topic: it lacks the newest records of at least %s (as at %s). Stop the producers, and let the sink catch up or run 'logreel backup'. A remote needs a push too.");
        diverged.tell(
                lines,
                "key",
                "Kafka and the archive have different records at the same offset, for %s (as at %s). The topic has lost records, or the archive is no exact copy.");
        tooLarge.tell(
                lines,
                "key",
                "The topic's max.message.bytes=" + setting.limits().maxMessageBytes()
                        + " is too small for the old value of %s (as at %s). Set max.message.bytes=" + bytesNeeded
                        + ".");
        if (deletesEveryKey() && setting.ifUnknown() == Rollback.IfUnknown.KEEP) {
            lines.add(EVERY_KEY + " Choose a later time, or '--if-unknown archive' if you want that.");
        }
        return lines;
    }

    /** Why the result may not be the topic as it was. */
    List<String> doubts() {
        List<String> lines = new ArrayList<>();
        setting.lineage()
                .replaced()
                .ifPresent(topic -> lines.add(
                        "At that time the topic was generation %d of the archive. It has been restored or created again since, and may lack older values. 'logreel restore --generation %d --to-time' gives them, in another topic."
                                .formatted(topic.generation(), topic.generation())));
        if (compactedUntil >= 0) {
            lines.add("Retention has compacted the archive's history. The earliest time that it can go back to is "
                    + Instant.ofEpochMilli(compactedUntil + 1) + ".");
        }
        if (deletesEveryKey()) {
            lines.add(EVERY_KEY);
        }
        lackingKeys.tell(
                lines,
                "partition",
                "Keys may have been deleted since that time that the archive has no record of, in %s (as at %s): it began later, or lacks those offsets.");
        doubted.forEach((doubt, keys) -> keys.tell(
                lines, "key", "The value at that time is not known for %s (as at %s): " + doubt.reason() + "."));
        return lines;
    }

    /** What the user may not expect. */
    List<String> notes() {
        List<String> lines = new ArrayList<>();
        backdated.tell(
                lines,
                "key",
                "Timestamps are out of order. Left as they are: %s whose last record is dated before that time, but follows a record or a checkpoint that is not (as at %s).");
        expired.tell(lines, "key", "Not put back: %s whose old value Kafka's retention has deleted (as at %s).");
        erased.tell(lines, "key", "Deleted: %s erased from the archive, and written after that time (as at %s).");
        keyless.tell(lines, "record", "Left as they are: %s without a key, from after that time (as at %s).");
        if (anyOld) {
            newPartitions.tell(
                    lines,
                    "partition",
                    "Tombstones go to %s that had no records then (as at %s). If partitions were added, keys have moved: their old values stay in their old partitions, and a consumer that merges partitions may see a tombstone last.");
        }
        if (setting.lineage().before().isEmpty() && setting.lineage().replaced().isEmpty()) {
            lines.add(
                    "The archive has no checkpoint of this topic from before that time. If the topic was copied from elsewhere since, it may lack older values.");
        }
        return lines;
    }

    private boolean deletesEveryKey() {
        return !anyOld && newPartitions.count > 0;
    }
}
