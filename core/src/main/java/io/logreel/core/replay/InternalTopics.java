package io.logreel.core.replay;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.FirstRecords;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.RecordCursor;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.TopicSettings;
import java.io.IOException;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;

/** Recognises the topics that Kafka and Connect keep their own state in. Writing old records there wrecks a cluster. */
public final class InternalTopics {
    /** Only for a topic that has no record to tell by. */
    private static final Pattern CONNECTS_NAME =
            Pattern.compile("(.*[-._])?connect(-cluster)?[-._](configs?|offsets?|status|statuses)");

    /** A worker's topics can have any name, so they are known by their first record: key, a line break, value. */
    private static final Pattern CONNECTS_RECORD = Pattern.compile(
            String.join(
                    "|",
                    "(connector|task)-.+\n\\{\"properties\":.*",
                    "session-key\n\\{\"key\":.*",
                    "commit-.+\n\\{\"tasks\":.*",
                    "(target-state|status-connector|status-task)-.+\n\\{\"state(\\.v2)?\":.*",
                    "(tasks-fencing|task-count-record)-.+\n\\{\"task-count\":.*",
                    "status-topic-.+:connector-.+\n\\{\"topic\":.*",
                    "\\[\"[^\"]+\",\\{.*}]\n\\{.*"),
            Pattern.DOTALL);

    private static final int SNIFFED_BYTES = 600;

    private InternalTopics() {}

    public static boolean isKafkas(String topic) {
        return topic.startsWith("__");
    }

    /** The internal ones among these topics of a cluster, in order. */
    public static NavigableSet<String> among(Cluster cluster, Collection<String> topics) throws ClusterException {
        NavigableSet<String> internal = new TreeSet<>();
        Set<String> undecided = new HashSet<>();
        topics.forEach(name -> (isKafkas(name) ? internal : undecided).add(name));
        // Connect insists that its topics are compacted, so the others need not be read.
        undecided.retainAll(cluster.configs().tombstoneRetention(undecided).keySet());
        if (!undecided.isEmpty()) {
            FirstRecords.read(cluster, List.copyOf(undecided), (name, record) -> {
                undecided.remove(name);
                if (isConnects(record)) {
                    internal.add(name);
                }
            });
        }
        undecided.stream().filter(CONNECTS_NAME.asMatchPredicate()).forEach(internal::add);
        return internal;
    }

    /** Throws if one of these topics of a cluster, which are about to be written, is in use by Connect. */
    public static void checkNoneAmong(Cluster cluster, Collection<String> topics) throws ClusterException {
        NavigableSet<String> internal = among(cluster, topics);
        if (!internal.isEmpty()) {
            throw refusal(internal.first());
        }
    }

    static SelectionException refusal(String target) {
        return new SelectionException(
                target
                        + " is one of Kafka's or Connect's internal topics, which Logreel never writes. Choose another target topic.");
    }

    public static boolean isInternal(ArchivedTopic topic) throws IOException {
        if (isKafkas(topic.name())) {
            return true;
        }
        // In a remote, the first record is behind all headers of its partition, and may be in cold storage.
        if (!topic.metadata().policy().map(TopicSettings::compacts).orElse(true)) {
            return false;
        }
        for (ArchivedPartition partition : topic.partitions()) {
            try (RecordCursor cursor = partition.snapshot().read()) {
                while (cursor.next()) {
                    if (cursor.key() == null || cursor.value() != null) {
                        return isConnects(cursor.record());
                    }
                }
            } catch (DamageException e) {
                // Replay reports it, if it comes to that partition.
            }
        }
        TopicSettings settings = topic.metadata().settings();
        return CONNECTS_NAME.matcher(topic.name()).matches()
                && (settings == null
                        || settings.effective("cleanup.policy").orElse("").contains("compact"));
    }

    private static boolean isConnects(ArchivedRecord record) {
        byte[] key = record.key();
        byte[] value = record.value();
        return key != null
                && value != null
                && CONNECTS_RECORD.matcher(start(key) + "\n" + start(value)).matches();
    }

    private static String start(byte[] bytes) {
        return new String(bytes, 0, Math.min(bytes.length, SNIFFED_BYTES), ISO_8859_1);
    }
}
