package io.logreel.core.rollback;

import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.Watermarks;
import io.logreel.core.replay.InternalTopics;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.InvalidInputException;
import io.logreel.storage.model.TopicMetadata;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongConsumer;

/**
 * Puts a live compacted topic's keys back as they were at a time. It keeps no state of its own: each run compares the
 * archive with what Kafka holds, so another run finishes one that was killed. What it writes is dated now, which keeps it
 * out of the past that a later run reads.
 */
public final class Rollback implements AutoCloseable {
    /** What to do if the archive may lack the value that a key had. */
    public enum IfUnknown {
        /** Write nothing at all. */
        REFUSE,
        /** Leave that key as it is. */
        KEEP,
        /** Take the last value that the archive has from before the time, and delete the key if there is none. */
        ARCHIVE
    }

    /** @param time the first timestamp to undo */
    public record Request(String topic, long time, IfUnknown ifUnknown) {}

    /**
     * In sentences.
     *
     * @param problems why it cannot be done
     * @param doubts why the result may not be the topic as it was
     * @param notes what the user may not expect
     */
    public record Plan(
            List<PartitionRollback> partitions, List<String> problems, List<String> doubts, List<String> notes) {
        public long keys(Verdict verdict) {
            return partitions.stream()
                    .mapToLong(partition -> partition.keys(verdict))
                    .sum();
        }
    }

    /** What all partitions are planned against. */
    record Setting(
            long time,
            long now,
            IfUnknown ifUnknown,
            TopicLimits limits,
            RollbackTarget.State state,
            Lineage lineage) {}

    private final RollbackTarget target;
    private final String topic;
    private final Setting setting;

    Rollback(Archive archive, RollbackTarget target, Request request, long now) throws IOException {
        this.target = target;
        this.topic = request.topic();
        if (request.time() > now) {
            throw new InvalidInputException(
                    "The time to go back to, " + Instant.ofEpochMilli(request.time()) + ", is in the future.");
        }
        List<ArchivedTopic> generations = archive.topics(topic::equals);
        if (generations.isEmpty()) {
            throw new InvalidInputException("The archive has no topic " + topic + ". 'logreel ls' lists its topics.");
        }
        RollbackTarget.State state = target.state();
        TopicLimits limits = TopicLimits.of(target.configs());
        if (!limits.compacts()) {
            throw new ClusterException(
                    "%s is not compacted (cleanup.policy=%s), so no record can replace a bad one. Restore it into another topic without them: 'logreel restore --skip-time FROM..TO'."
                            .formatted(topic, limits.policy()));
        }
        Lineage lineage = Lineage.of(archive, generations, state.topicId(), request.time());
        this.setting = new Setting(request.time(), now, request.ifUnknown(), limits, state, lineage);
    }

    /** Throws if this topic cannot be rolled back from this archive at all. */
    public static Rollback open(Archive archive, Cluster cluster, TransactionOffsets transactions, Request request)
            throws IOException {
        InternalTopics.checkNoneAmong(cluster, List.of(TopicMetadata.checkName(request.topic())));
        KafkaTarget target = new KafkaTarget(cluster, request.topic(), transactions);
        try {
            return new Rollback(archive, target, request, System.currentTimeMillis());
        } catch (IOException | RuntimeException e) {
            target.close();
            throw e;
        }
    }

    /** Writes nothing. It tells of each record that it has read. */
    public Plan plan(LongConsumer progress) throws IOException {
        checkNoOpenTransaction();
        List<PartitionRollback> partitions = new ArrayList<>();
        for (Watermarks kafka : setting.state().partitions()) {
            PartitionRollback partition = new PartitionRollback(setting, partitions.size());
            checkEnds(partition, kafka);
            partitions.add(partition);
        }
        Findings findings = new Findings(setting);
        for (PartitionRollback partition : partitions) {
            partition.plan(target, findings, progress);
        }
        return new Plan(partitions, findings.problems(), findings.doubts(), findings.notes());
    }

    public boolean allows(Plan plan) {
        return plan.problems().isEmpty() && (plan.doubts().isEmpty() || setting.ifUnknown() != IfUnknown.REFUSE);
    }

    /** Once for a plan. Throws unless the topic then holds just what the plan saw and what this has written. */
    public void execute(Plan plan, LongConsumer progress) throws IOException {
        if (!allows(plan)) {
            throw new IllegalStateException("This plan was refused");
        }
        checkOnlyWriter(plan, false);
        for (PartitionRollback partition : plan.partitions()) {
            partition.write(target, progress);
        }
        target.flush();
        checkOnlyWriter(plan, true);
    }

    @Override
    public void close() {
        target.close();
    }

    /**
     * A partition's two ends are not read at one moment, so any producer can set them apart. Only an open transaction keeps
     * the last stable offset below a high watermark that was read earlier.
     */
    private void checkNoOpenTransaction() throws IOException {
        List<Watermarks> earlier = setting.state().partitions();
        if (earlier.stream().allMatch(kafka -> kafka.stableEnd() >= kafka.end())) {
            return;
        }
        List<Watermarks> later = stateNow().partitions();
        for (int number = 0; number < earlier.size(); number++) {
            long stableEnd = later.get(number).stableEnd();
            if (stableEnd < earlier.get(number).end()) {
                throw new ClusterException(
                        "%s-%d has an open transaction, from offset %d. Stop its producer, and wait until that has ended."
                                .formatted(topic, number, stableEnd));
            }
        }
    }

    private RollbackTarget.State stateNow() throws IOException {
        RollbackTarget.State planned = setting.state();
        RollbackTarget.State now = target.state();
        if (!now.topicId().equals(planned.topicId())
                || now.partitions().size() != planned.partitions().size()) {
            throw new ClusterException(topic + " was created again or given more partitions during the rollback.");
        }
        return now;
    }

    private void checkEnds(PartitionRollback partition, Watermarks kafka) throws IOException {
        String name = topic + "-" + partition.number();
        if (partition.archiveEnd() > kafka.end()) {
            throw new ClusterException(
                    "%s ended at offset %d, and is archived up to %d. Either it is being written, so stop its producers, or it has lost records, so archive it again."
                            .formatted(name, kafka.end(), partition.archiveEnd()));
        }
        if (partition.archiveEnd() < kafka.start()) {
            throw new ClusterException(
                    "The archive is behind the topic: it ends at offset %d of %s, which begins at %d. Let the sink catch up, or run 'logreel backup'."
                            .formatted(partition.archiveEnd(), name, kafka.start()));
        }
    }

    /** By counting offsets, since the cleaner may already have removed another's record that one of these replaced. */
    private void checkOnlyWriter(Plan plan, boolean written) throws IOException {
        RollbackTarget.State planned = setting.state();
        RollbackTarget.State found = stateNow();
        for (PartitionRollback partition : plan.partitions()) {
            long before = planned.partitions().get(partition.number()).end();
            long expected = before + (written ? partition.writes() : 0);
            Watermarks kafka = found.partitions().get(partition.number());
            if (kafka.end() != expected) {
                throw new ClusterException(
                        "Something else has written to %s-%d during the rollback: it ends at offset %d, not %d. Stop the producers, and let the archive catch up. Another run undoes their records too."
                                .formatted(topic, partition.number(), kafka.end(), expected));
            }
            if (kafka.start() > before) {
                throw new ClusterException(
                        "Kafka has already deleted records that the rollback wrote to %s-%d. Check its retention."
                                .formatted(topic, partition.number()));
            }
        }
    }
}
