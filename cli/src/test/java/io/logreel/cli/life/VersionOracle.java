package io.logreel.cli.life;

import static io.logreel.cli.life.Oracle.require;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.core.backup.ModelPartition;
import io.logreel.core.backup.ModelSink;
import io.logreel.core.backup.ModelTopic;
import io.logreel.remote.Remote;
import io.logreel.remote.format.Folder;
import io.logreel.remote.format.FolderName;
import io.logreel.remote.format.Identity;
import io.logreel.remote.format.Manifest;
import io.logreel.remote.format.Version;
import io.logreel.remote.read.NeededPacks;
import io.logreel.remote.read.RemoteArchive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.Checkpoints;
import io.logreel.storage.Integrity;
import io.logreel.storage.PartitionSnapshot;
import io.logreel.storage.RecordCursor;
import io.logreel.storage.model.CheckpointStatus;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.Scope;
import io.logreel.storage.model.Verification;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Queue;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.BooleanSupplier;
import org.apache.kafka.common.TopicPartition;

/**
 * Reads each version as the bucket was when it was made. Each continues the one before it: a partition only gains Kafka's next
 * records, and loses only those that were purged or erased.
 */
final class VersionOracle {
    static final String DURABLE = "an offset is reported as durable";
    static final String GAP = "a version has a gap";
    static final String PURGED = "a version drops purged records";
    static final String WIPED = "an erased record was in the bucket";
    static final String NEW_GENERATION = "a topic has a new generation";

    /** One partition of one generation. */
    private record Seen(
            Folder folder,
            ModelTopic topic,
            ModelPartition log,
            OffsetRange offsets,
            List<Written> records,
            List<Gap> gaps) {}

    private final Life life;
    private final History history;
    private final Queue<ModelBucket> unchecked = new ConcurrentLinkedQueue<>();

    /** By the partition's name, in the latest version. */
    private final Map<String, Seen> partitions = new TreeMap<>();

    /** By the id of a topic, its generations in order. */
    private final Map<String, List<String>> generations = new HashMap<>();

    /** They were out of Kafka when an erase began that has finished. */
    private final BitSet erased = new BitSet();

    /** The keys of the erases that are running. Those may also meet records that are produced meanwhile. */
    private final List<String> erasing = new ArrayList<>();

    private Version latest = Manifest.NONE.version();

    VersionOracle(Life life) {
        this.life = life;
        this.history = life.history;
        life.bucket.onVersion = unchecked::add;
    }

    void checkNewVersions() {
        erasing.forEach(key ->
                life.remote.removed.or(history.where(record -> record.key().equals(key))));
        for (ModelBucket next = unchecked.poll(); next != null; next = unchecked.poll()) {
            try (Remote remote = new Remote(Life.URL, next, life.clock);
                    RemoteArchive version = remote.open(OptionalLong.empty(), Identity.NONE)) {
                Version before = latest;
                latest = version.version();
                assertThat(latest.number()).isEqualTo(before.number() + 1);
                assertThat(latest.previous()).isEqualTo(before.id());
                checkHasAllPacks(version, next);
                checkContinues(version);
                RemoteOperations.countNodes(life, version.contents());
            } catch (IOException e) {
                throw new AssertionError("A new version cannot be read: " + e.getMessage(), e);
            }
        }
    }

    long latestNumber() {
        return latest.number();
    }

    /** Each has its packs, and the oldest and the latest verify. */
    void checkKeptVersions() {
        checkNewVersions();
        life.must(() -> {
            try (Remote remote = new Remote(Life.URL, life.bucket, life.clock)) {
                List<Version> kept = life.hasRemote() ? remote.versions() : List.of();
                for (Version each : kept) {
                    try (RemoteArchive version = remote.open(OptionalLong.of(each.number()), Identity.NONE)) {
                        checkHasAllPacks(version, life.bucket);
                        if (each.equals(kept.get(0)) || each.equals(latest)) {
                            assertThat(new Integrity(version.archive(), Scope.ALL, bytes -> {})
                                            .verify(Verification.Depth.RECORDS)
                                            .findings())
                                    .as("what verify finds in version %d", each.number())
                                    .isEmpty();
                        }
                    }
                }
            }
        });
    }

    /** What Connect would be told must be in a version. */
    void checkDurable(ModelSink sink) {
        for (TopicPartition partition : sink.assigned()) {
            long durable = sink.archiver().durableOffset(partition).orElse(0);
            if (durable > 0) {
                int generation = sink.archiver().generationOf(partition);
                String name = partition.topic() + (generation > 1 ? "~" + generation : "") + "/partition-"
                        + partition.partition();
                assertThat(partitions.get(name).offsets().to())
                        .as("the end of %s in the remote", name)
                        .isGreaterThanOrEqualTo(durable);
                life.count(DURABLE);
            }
        }
    }

    /** Each topic's last generation has just what Kafka has, and the checkpoint is complete. */
    void checkCaughtUp(Moment now) throws IOException {
        for (ModelTopic topic : history.cluster.live.values()) {
            for (int number = 0; number < topic.partitions.size(); number++) {
                Seen seen = lastOf(topic, number);
                assertThat(seen.offsets().to())
                        .as("the end of %s-%d", topic.name, number)
                        .isEqualTo(seen.log().end);
                assertThat(seen.records())
                        .as("records that Kafka has taken back")
                        .noneMatch(history::isTakenBack);
                for (Written record : history.committed(seen.log())) {
                    require(
                            !record.isHeld() || seen.records().contains(record) || isRemoved(record),
                            "%s is missing",
                            record);
                }
            }
        }
        try (Remote remote = new Remote(Life.URL, life.bucket, life.clock);
                RemoteArchive version = remote.open(OptionalLong.empty(), Identity.NONE)) {
            Checkpoints kept = version.archive().checkpoints();
            CheckpointStatus status = kept.status(kept.read(now.time()).orElseThrow());
            require(status.isComplete(), "The checkpoint is %s", status);
        }
    }

    boolean mayShowRewind(ModelTopic topic, ModelPartition log) {
        List<Written> records = generations.containsKey(topic.id)
                ? lastOf(topic, topic.partitions.indexOf(log)).records()
                : List.of();
        return !records.isEmpty() && records.get(records.size() - 1).offset() >= log.start;
    }

    /** Runs the erase of a key that Kafka no longer has, and says whether that has finished. */
    boolean duringErase(String key, BooleanSupplier erase) {
        BitSet records = history.where(record -> record.key().equals(key) && !record.isTombstone());
        if (!objectsWith(records).isEmpty()) {
            life.count(WIPED);
        }
        erasing.add(key);
        boolean done = erase.getAsBoolean();
        checkNewVersions();
        erasing.remove(key);
        if (done) {
            erased.or(records);
            partitions.values().forEach(this::checkNoneErased);
        }
        return done;
    }

    /** After a prune. */
    void checkErasedRecordsAreInNoObject() {
        assertThat(objectsWith(erased)).as("objects that have erased records").isEmpty();
    }

    private List<String> objectsWith(BitSet records) {
        List<String> found = new ArrayList<>();
        life.bucket.objects.forEach((key, bytes) -> {
            String text = new String(bytes, ISO_8859_1);
            history.records(records).stream()
                    .filter(record -> text.contains(new String(record.record().value(), ISO_8859_1)))
                    .forEach(record -> found.add(key + " has " + record));
        });
        return found;
    }

    private Seen lastOf(ModelTopic topic, int number) {
        List<String> names = generations.get(topic.id);
        return partitions.get(names.get(names.size() - 1) + "/partition-" + number);
    }

    private static void checkHasAllPacks(RemoteArchive version, ModelBucket bucket) throws IOException {
        NeededPacks needed = new NeededPacks(version.history());
        for (String id : version.contents().ids()) {
            needed.add(version.contents().folder(id), OffsetRange.ALL);
        }
        for (String pack : needed.keys()) {
            require(
                    bucket.objects.containsKey(pack),
                    "Version %d lacks %s",
                    version.version().number(),
                    pack);
        }
    }

    private void checkContinues(RemoteArchive version) throws IOException {
        Set<String> gone = new HashSet<>(partitions.keySet());
        for (ArchivedTopic topic : version.archive().topics()) {
            checkGeneration(topic);
            for (ArchivedPartition partition : topic.partitions()) {
                Folder folder = version.contents()
                        .folder(version.digests()
                                .folder(FolderName.of(partition).path()));
                Seen before = partitions.get(partition.toString());
                gone.remove(partition.toString());
                if (before == null || !before.folder().equals(folder)) {
                    Seen now = read(partition, folder);
                    life.say(
                            "version %d by %s: %s %s %s %s",
                            latest.number(), latest.madeBy(), partition, now.offsets(), now.records(), now.gaps());
                    checkIsKafkas(now);
                    if (before != null) {
                        checkContinues(before, now);
                    }
                    partitions.put(partition.toString(), now);
                }
            }
        }
        assertThat(gone).as("partitions that version %d lacks", latest.number()).isEmpty();
    }

    /** Nothing is archived again without a reason. */
    private void checkGeneration(ArchivedTopic generation) {
        ModelTopic topic = history.topicOf(generation);
        List<String> names = generations.computeIfAbsent(topic.id, any -> new ArrayList<>());
        if (!names.contains(generation.toString())) {
            require(
                    names.isEmpty() || history.wasEverCompacted(topic) || history.wasRewound(topic),
                    "Nothing explains %s after %s",
                    generation,
                    names);
            names.add(generation.toString());
            if (generation.generation() > 1) {
                life.count(NEW_GENERATION);
            }
        }
    }

    private Seen read(ArchivedPartition partition, Folder folder) throws IOException {
        PartitionSnapshot snapshot = partition.snapshot();
        List<Written> records = new ArrayList<>();
        try (RecordCursor cursor = snapshot.read()) {
            while (cursor.next()) {
                records.add(history.identify(cursor.record(), partition));
            }
        }
        assertThat(snapshot.recordCount()).as("the count of %s", partition).isEqualTo(records.size());
        return new Seen(
                folder,
                history.topicOf(partition.topic()),
                history.logOf(partition),
                snapshot.offsets(),
                records,
                partition.gaps());
    }

    private void checkIsKafkas(Seen seen) {
        checkNoneErased(seen);
        Written previous = null;
        for (Written record : seen.records()) {
            require(history.isCommitted(record) || history.isTakenBack(record), "%s was never committed", record);
            require(
                    previous == null
                            || (previous.offset() < record.offset() && !history.neverHadBoth(previous, record)),
                    "%s comes after %s",
                    record,
                    previous);
            require(!isInGap(seen, record), "%s is in a gap", record);
            previous = record;
        }
        for (Gap gap : seen.gaps()) {
            require(
                    gap.cause() == Gap.Cause.DELETED && gap.offsets().to() <= seen.log().start,
                    "Nothing explains %s",
                    gap);
            life.count(GAP);
        }
        // An earlier generation of a rewound topic has other records at these offsets.
        for (Written record : history.wasRewound(seen.topic()) ? List.<Written>of() : history.committed(seen.log())) {
            require(
                    !seen.offsets().contains(record.offset())
                            || seen.records().contains(record)
                            || isInGap(seen, record)
                            || seen.log().isCleaned(record.offset())
                            || mayBeTakenOut(record)
                            || passesForMarker(seen, record),
                    "%s is missing",
                    record);
        }
    }

    private void checkContinues(Seen before, Seen now) {
        require(
                now.offsets().to() >= before.offsets().to()
                        && now.offsets().from() >= before.offsets().from(),
                "A partition moves back from %s to %s",
                before.offsets(),
                now.offsets());
        for (Written record : now.records()) {
            require(
                    record.offset() >= before.offsets().to() || before.records().contains(record),
                    "A partition forks at %s",
                    record);
        }
        for (Written record : before.records()) {
            if (record.offset() < now.offsets().from() && !life.remote.removed.get(record.id())) {
                require(life.remote.expired.get(record.id()), "%s is purged too soon", record);
                life.count(PURGED);
            } else {
                require(now.records().contains(record) || mayBeTakenOut(record), "%s is lost", record);
            }
        }
    }

    private void checkNoneErased(Seen seen) {
        seen.records().forEach(record -> require(!erased.get(record.id()), "%s was erased", record));
    }

    /** From between others. A purge compacts a compacted topic, and {@link Oracle} sees that the keys' last values stay. */
    private boolean mayBeTakenOut(Written record) {
        return life.remote.removed.get(record.id())
                || (life.remote.expired.get(record.id()) && history.wasEverCompacted(record.topic()));
    }

    private boolean isRemoved(Written record) {
        return life.remote.removed.get(record.id()) || life.remote.expired.get(record.id());
    }

    private static boolean isInGap(Seen seen, Written record) {
        return seen.gaps().stream().anyMatch(gap -> gap.offsets().contains(record.offset()));
    }

    /** A documented limit: in a partition with holes, one offset that Kafka has deleted beyond is taken for a marker. */
    private boolean passesForMarker(Seen seen, Written record) {
        boolean holes = history.committed(seen.log()).size() < seen.log().end || history.wasEverCompacted(seen.topic());
        return holes
                && record.offset() + 1 < seen.log().start
                && history.committed(seen.log()).stream()
                        .anyMatch(next -> next.offset() == record.offset() + 1
                                && (seen.records().contains(next) || mayBeTakenOut(next)));
    }
}
