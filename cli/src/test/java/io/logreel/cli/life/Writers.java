package io.logreel.cli.life;

import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.core.backup.ModelCluster;
import io.logreel.core.backup.ModelSink;
import io.logreel.core.checkpoint.Checkpointer;
import io.logreel.core.cluster.Cluster;
import io.logreel.remote.format.Identity;
import io.logreel.remote.format.Recipients;
import io.logreel.remote.format.RemoteAccess;
import io.logreel.remote.home.LiveArchive;
import io.logreel.remote.home.WriterKeys;
import io.logreel.storage.Archive;
import io.logreel.storage.Checkpoints;
import io.logreel.storage.home.SharedArchive;
import io.logreel.storage.model.Checkpoint;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Predicate;
import org.apache.kafka.common.TopicPartition;

/** A connector with {@code archive.home=remote}: its tasks, which of them has each partition, and its checkpoints. */
final class Writers implements Closeable {
    private static final int ROUNDS_TO_CATCH_UP = 60;

    /** PUTs that their writers have given up on. */
    final Queue<Life.Command> onTheirWay = new ConcurrentLinkedQueue<>();

    VersionOracle oracle;

    /** How many commands stand still in the middle of a request. */
    int depth;

    private final Life life;
    private final List<Writer> all = new ArrayList<>();

    /** By the group's last rebalance. A writer that has missed it goes on with what it had. */
    private final Map<TopicPartition, Writer> owners = new HashMap<>();

    private volatile boolean bucketDown;
    private long diskBytes;
    private int started;
    private Connection connection;
    private LiveArchive archive;
    private Checkpointer checkpointer;
    private boolean checkpointing;

    Writers(Life life) {
        this.life = life;
    }

    static LiveArchive open(Life life, Connection connection) throws IOException {
        return new LiveArchive(
                new RemoteAccess(Life.URL, connection, life.clock),
                WriterKeys.of(Recipients.NONE, Identity.NONE),
                Optional.empty(),
                Files.createTempDirectory(life.scratch, "disk"));
    }

    void start(int count) throws IOException {
        diskBytes = life.oneIn(5) ? 1 : Long.MAX_VALUE;
        connection = new Connection(life);
        archive = open(life, connection);
        while (all.size() < count) {
            all.add(newWriter());
        }
        rebalance();
    }

    boolean isBucketDown() {
        return bucketDown;
    }

    void setBucketDown(boolean down) {
        bucketDown = down;
    }

    /** Then the cluster must stand still, or the model could not tell what the checkpoint has read. */
    boolean isCheckpointing() {
        return checkpointing;
    }

    /** Those that are not in the middle of a request. */
    List<Writer> idle() {
        return all.stream().filter(writer -> !writer.isBusy()).toList();
    }

    Writer ownerOf(TopicPartition partition) {
        return owners.get(partition);
    }

    /** Gives new partitions to writers. */
    void rebalance() {
        List<TopicPartition> live = life.history.cluster.partitionNames();
        owners.keySet().retainAll(live);
        for (TopicPartition partition : all.isEmpty() ? List.<TopicPartition>of() : live) {
            if (!owners.containsKey(partition)) {
                owners.put(partition, life.any(all));
            }
        }
        all.forEach(writer -> assign(writer, partition -> writer.sink.assigned().contains(partition)));
    }

    /** The writer that had it is not told. */
    void move(TopicPartition partition, Writer to) {
        owners.put(partition, to);
        life.say("%s moves to %s", partition, to);
        rejoin(to);
    }

    /** It learns which partitions are its own. */
    void rejoin(Writer writer) {
        assign(writer, partition -> false);
    }

    /** A new one takes its place. */
    Writer wipe(Writer writer) throws IOException {
        writer.close();
        Writer next = newWriter();
        life.say("%s is now %s", writer, next);
        all.set(all.indexOf(writer), next);
        owners.replaceAll((partition, owner) -> owner == writer ? next : owner);
        rejoin(next);
        return next;
    }

    void monitor() {
        all.forEach(writer -> writer.sink.monitor());
    }

    void deliverLateRequests() {
        for (Life.Command put = onTheirWay.poll(); put != null; put = onTheirWay.poll()) {
            life.must(put);
        }
        oracle.checkNewVersions();
    }

    void noteRetention() {
        life.sink
                .options
                .retentionAge()
                .ifPresent(age -> life.remote.expire(life.clock.millis() - age.toMillis(), false, life.history));
    }

    /** Until the remote has all that is committed, and a complete checkpoint of it. */
    void catchUp() throws IOException {
        bucketDown = false;
        ClusterOperations.settle(life);
        all.forEach(this::rejoin);
        readAll();
        if (!life.remote.dropped.isEmpty()) {
            readAll();
        }
        Moment now = checkpoint(Connection.Trouble.NONE);
        life.remote.catchUp(now, life.history);
        oracle.checkCaughtUp(now);
    }

    /** Null if it has failed. It may be in the remote even so. */
    Moment checkpoint(Connection.Trouble trouble) {
        checkpointing = true;
        boolean done = connection.run(trouble, () -> {
            if (checkpointer == null) {
                archive.refresh();
                ModelCluster cluster = life.history.cluster;
                checkpointer = ModelSink.checkpointer(
                        new Noting(),
                        new Cluster(Map.of(), () -> ModelAdmin.of(cluster)),
                        cluster.live::keySet,
                        life.clock);
            }
            Checkpointer.Result result = life.oneIn(2) ? checkpointer.take() : checkpointer.take(life.sink::cut);
            life.say(
                    "checkpoint %d of %s",
                    result.checkpoint().time(), result.generations().values());
            if (!result.failures().isEmpty()) {
                throw result.failures().get(0);
            }
        });
        checkpointing = false;
        life.remote.pastCheckpoint = true;
        oracle.checkNewVersions();
        return done ? life.history.moments.lastEntry().getValue() : null;
    }

    @Override
    public void close() throws IOException {
        try (LiveArchive last = archive) {
            for (Writer writer : all) {
                writer.close();
            }
        }
    }

    /** A writer looks at the topics' configs, and for keys that retention has dropped, once a minute. */
    private void readAll() {
        life.clock.advance(Duration.ofMinutes(2));
        for (int round = 0, quiet = 0; quiet < 2; round++) {
            assertThat(round).as("rounds until %s catch up", all).isLessThan(ROUNDS_TO_CATCH_UP);
            long version = oracle.latestNumber();
            for (Writer writer : all) {
                if (round == 0 || !writer.sink.assigned().isEmpty()) {
                    writer.work(1000, Connection.Trouble.NONE);
                }
            }
            // One that is idle learns of a new generation with its next push, and acts on it in the round after.
            quiet = oracle.latestNumber() == version && all.stream().allMatch(writer -> writer.sink.isCaughtUp())
                    ? quiet + 1
                    : 0;
        }
    }

    private void assign(Writer writer, Predicate<TopicPartition> besides) {
        life.must(() -> writer.sink.assign(life.history.cluster.partitionNames().stream()
                .filter(partition -> owners.get(partition) == writer || besides.test(partition))
                .toList()));
    }

    private Writer newWriter() throws IOException {
        return new Writer(life, "writer-" + ++started, diskBytes);
    }

    /** Notes a checkpoint's moment before that is sent, as its reply may be lost. */
    private final class Noting implements SharedArchive {
        @Override
        public Archive archive() {
            return archive.archive();
        }

        @Override
        public void synchronize() throws IOException {
            Checkpoints kept = archive().checkpoints();
            Checkpoint taken = kept.read(kept.times().last()).orElseThrow();
            life.history.moments.computeIfAbsent(
                    taken.time(), time -> Moment.of(time, life.history, taken.isExactlyOnce()));
            archive.synchronize();
        }

        @Override
        public void refresh() throws IOException {
            archive.refresh();
        }
    }
}
