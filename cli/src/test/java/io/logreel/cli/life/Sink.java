package io.logreel.cli.life;

import io.logreel.core.backup.ModelCluster;
import io.logreel.core.backup.ModelPartition;
import io.logreel.core.backup.ModelSink;
import io.logreel.core.backup.ModelTopic;
import io.logreel.core.checkpoint.Checkpointer;
import io.logreel.core.checkpoint.CutMethod;
import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.LiveTopic;
import io.logreel.remote.Remote;
import io.logreel.remote.push.PurgeLimits;
import io.logreel.storage.Archive;
import io.logreel.storage.MemoryArchive;
import io.logreel.storage.home.FolderHome;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.Compression;
import io.logreel.storage.model.InvalidInputException;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import org.apache.kafka.common.TopicPartition;

/** The connector on a life's folder: its archiver, its retention and its checkpoints. */
final class Sink {
    static final List<Operation> OPERATIONS = List.of(
            new Operation("catch up", 100, 8, life -> life.sink.isBehind() && life.sink.catchUp()),
            new Operation("archive a little", 70, 5, life -> life.sink.archiveSome()),
            new Operation("take a checkpoint", 50, 3, life -> life.sink.checkpoint() != null),
            new Operation("weeks pass", 100, 8, life -> life.sink.passTime()),
            new Operation("many days pass", 10, 1, life -> life.sink.passDays()),
            new Operation("outage", 50, 3, life -> life.sink.stop()),
            new Operation("power cut", 30, 3, life -> life.sink.cutPowerSoon()));

    static final String POWER_CUT = "the power is cut";

    interface Work {
        void on(ModelSink sink) throws IOException;
    }

    final WriterOptions options;

    private final Life life;
    private final boolean awaitsPushes;

    private ModelSink running;
    private Checkpointer checkpointer;
    private boolean powerIsCut;

    Sink(Life life) {
        this.life = life;
        WriterOptions chosen = WriterOptions.DEFAULTS
                .withCompression(Compression.NONE)
                .withChangesetBytes(200)
                .withSegmentBytes(life.oneIn(3) ? 300 : 100_000)
                .withSegmentAge(Duration.ofDays(1));
        this.options = life.oneIn(3) ? chosen.withRetentionAge(Duration.ofDays(30)) : chosen;
        this.awaitsPushes = life.oneIn(2);
        life.say(
                "The sink has the retention %s, and %s",
                options.retentionAge(), awaitsPushes ? "a remote" : "no remote");
    }

    /** Until the archive has all that is committed, and a complete checkpoint of it. */
    boolean catchUp() {
        History history = life.history;
        ClusterOperations.settle(life);
        Moment now =
                start() && readAll() && (life.folder.ledger().dropped.isEmpty() || readAll()) ? checkpoint() : null;
        if (now == null || life.folder.ledger().fault != null) {
            return false;
        }
        life.folder.ledger().catchUp(now, history);
        return true;
    }

    /** It looks at the topics' configs, and for keys that retention has dropped, once a minute. */
    private boolean readAll() {
        life.clock.advance(Duration.ofMinutes(2));
        return work(ModelSink::catchUp);
    }

    /** Whether there is anything to catch up with. */
    private boolean isBehind() {
        Moment latest = life.folder.ledger().latest();
        return running == null
                || latest == null
                || !latest.equals(Moment.of(latest.time(), life.history, latest.exactlyOnce()))
                || life.history.hasOpenTransactions()
                || life.oneIn(4);
    }

    /** False if it was not running. */
    boolean stop() {
        boolean stopped = work(ModelSink::close);
        running = null;
        return stopped;
    }

    /** For a folder that is gone. */
    void abandon() {
        running = null;
    }

    /** False if it is not running, or is no longer. */
    boolean work(Work work) {
        ModelSink sink = running;
        if (sink == null) {
            return false;
        }
        life.folder.ledger().pastCheckpoint = true;
        boolean done = onDisk(life.folder.ledger().fault, () -> work.on(sink));
        options.retentionAge().ifPresent(age -> {
            long limit = life.clock.millis() - age.toMillis();
            BitSet past = life.folder.ledger().expire(limit, false, life.history);
            if (!awaitsPushes) {
                life.folder.ledger().unsent.or(past);
            }
        });
        if (!done && running != null) {
            // The task has failed, and its locks go with its process.
            cutPower();
        }
        return done;
    }

    /** Runs something that writes to the folder. False if it fails, or if the power is cut before it is done. */
    boolean onDisk(String excuse, Life.Command command) {
        powerIsCut = false;
        String failing = life.bucket.failing;
        try {
            command.run();
            return !powerIsCut;
        } catch (IOException | InvalidInputException e) {
            life.explain(powerIsCut ? POWER_CUT : excuse, e);
            return false;
        } finally {
            life.bucket.failing = failing;
        }
    }

    private boolean start() {
        if (running != null) {
            return true;
        }
        MemoryArchive disk = life.folder.disk();
        return onDisk(life.folder.ledger().fault, () -> {
                    Archive archive = disk.open();
                    long startedAt = life.clock.millis();
                    ModelCluster cluster = life.history.cluster;
                    checkpointer = ModelSink.checkpointer(
                            new FolderHome(archive),
                            new Cluster(Map.of(), () -> ModelAdmin.of(cluster)),
                            cluster.live::keySet,
                            life.clock);
                    running = new ModelSink(
                            cluster,
                            disk,
                            awaitsPushes
                                    ? options.withPurgeLimit(partition -> pushedEnd(archive, partition, startedAt))
                                    : options,
                            life.clock);
                })
                && work(ModelSink::rebalance);
    }

    private long pushedEnd(Archive archive, String partition, long startedAt) {
        try {
            return Remote.stateOf(archive, Life.URL)
                    .filter(push -> PurgeLimits.isFresh(push, startedAt, life.clock.millis()))
                    .map(push -> push.purgeLimit(partition))
                    .orElse(0L);
        } catch (IOException e) {
            throw new AssertionError(e);
        }
    }

    private boolean archiveSome() {
        return start()
                && work(sink -> {
                    sink.poll(1 + life.random.nextInt(5));
                    if (life.oneIn(2)) {
                        sink.monitor();
                    }
                    if (!life.oneIn(3)) {
                        sink.commit();
                    }
                });
    }

    /** Null if none was taken. */
    private Moment checkpoint() {
        List<Moment> taken = new ArrayList<>();
        boolean done = work(sink -> {
            Checkpointer.Result result = life.oneIn(2) ? checkpointer.take() : checkpointer.take(this::cut);
            if (!result.failures().isEmpty()) {
                throw result.failures().get(0);
            }
            Checkpoint checkpoint = result.checkpoint();
            life.say(
                    "checkpoint %d, %s, of %s",
                    checkpoint.time(), checkpoint.kind(), result.generations().values());
            taken.add(Moment.of(checkpoint.time(), life.history, checkpoint.isExactlyOnce()));
            life.history.moments.put(checkpoint.time(), taken.get(0));
        });
        return done ? taken.get(0) : null;
    }

    /** No transaction of the model spans partitions, so the last stable offsets are an exact cut. */
    CutMethod.Started cut(Collection<LiveTopic> topics, Predicate<String> groups) {
        Map<TopicPartition, CutMethod.PartitionCut> cuts = new HashMap<>();
        for (TopicPartition name : LiveTopic.partitionsWithLeader(topics)) {
            ModelPartition log = life.history.cluster.partition(name);
            cuts.put(name, new CutMethod.PartitionCut(log.start, log.stableEnd(), log.stableEnd(), List.of(), log.end));
        }
        return () -> new CutMethod.Cut(cuts, List.of());
    }

    /** A sink that runs keeps up meanwhile. */
    private boolean passTime() {
        if (running != null && isBehind()) {
            catchUp();
        }
        life.clock.advance(
                Duration.ofDays(life.oneIn(2) ? 8 + life.random.nextInt(20) : 30 + life.random.nextInt(400)));
        work(sink -> {
            sink.monitor();
            sink.commit();
        });
        return true;
    }

    /** Each leaves a segment. */
    private boolean passDays() {
        ModelTopic topic = ClusterOperations.anyTopic(life);
        boolean keepsUp = catchUp();
        for (int days = ClusterOperations.manyDays(life); keepsUp && days > 0; days--) {
            ClusterOperations.produceOne(life, topic);
            keepsUp = work(sink -> {
                sink.poll(1000);
                sink.monitor();
                sink.commit();
                life.clock.advance(Duration.ofHours(25));
                sink.monitor();
                sink.commit();
            });
        }
        return keepsUp && catchUp();
    }

    /** In the middle of whatever writes next. That goes on with the disk that it had, which nobody looks at again, and no bucket. */
    private boolean cutPowerSoon() {
        MemoryArchive disk = life.folder.disk();
        AtomicInteger changes = new AtomicInteger(1 + life.random.nextInt(40));
        disk.beforeEachChange(() -> {
            if (changes.decrementAndGet() == 0 && disk == life.folder.disk() && !powerIsCut) {
                life.say(POWER_CUT);
                life.count(POWER_CUT);
                life.bucket.failing = "";
                cutPower();
            }
        });
        return true;
    }

    private void cutPower() {
        powerIsCut = true;
        running = null;
        life.folder.disk().cutPower(life.random);
    }
}
