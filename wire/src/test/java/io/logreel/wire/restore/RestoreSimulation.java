package io.logreel.wire.restore;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.core.Codec;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.Watermarks;
import io.logreel.core.recovery.RecoveryCheck;
import io.logreel.core.recovery.RestoredTopic;
import io.logreel.core.replay.Bounds;
import io.logreel.core.replay.Delivery;
import io.logreel.core.replay.Generations;
import io.logreel.core.replay.ReplayPlan;
import io.logreel.core.replay.Selection;
import io.logreel.core.replay.TargetName;
import io.logreel.core.replay.TargetPlan;
import io.logreel.core.replay.Throttle;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchiveWriter;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.MemoryArchive;
import io.logreel.storage.PartitionWriter;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.Compression;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.protocol.Errors;
import org.apache.kafka.common.record.internal.SimpleRecord;

/** One seed: a restore is run again and again, through faults, until it claims to be done or the topic is past mending. */
final class RestoreSimulation {
    static final String WINDOW = "wrong in the way that guarantees.md states";
    private static final int RUNS_WITH_FAULTS = 8;

    enum Fault {
        LOST_REQUEST,
        LATE_REQUEST,
        REPEATED_REQUEST,
        REFUSED_REQUEST,
        LEADER_MOVE,
        UNCLEAN_ELECTION,
        BROKER_STOP,
        LAGGING_FOLLOWERS,
        FORGOTTEN_PRODUCERS,
        THROTTLING,
        RETENTION,
        CLEANER,
        OTHER_WRITER,
        APPEND_TIME,
        KILL
    }

    private static final class Killed extends RuntimeException {
        Killed() {
            super(null, null, false, false);
        }
    }

    final Set<Fault> faults = EnumSet.noneOf(Fault.class);
    final ModelBrokers brokers;
    private final Random random;
    private final Consumer<String> trace;
    private final boolean append;
    private final TargetPlan target;
    private final BatchFormat format;
    private final int stepsPerFault;

    /** By partition. */
    private final List<List<ArchivedRecord>> planned = new ArrayList<>();

    private final long[] lagsUntil;
    private boolean calm = true;

    RestoreSimulation(long seed, Consumer<String> trace) throws IOException {
        this.random = new Random(new SplittableRandom(seed).nextLong());
        this.trace = trace;
        this.append = random.nextBoolean();
        this.brokers = new ModelBrokers(random, 1 + random.nextInt(3));
        this.lagsUntil = new long[brokers.logs.size()];
        this.target = archive(new Delivery(
                random.nextInt(6) == 0 ? Delivery.Partitioning.KEY : Delivery.Partitioning.KEEP,
                random.nextInt(5) == 0 ? Delivery.Timestamps.NOW : Delivery.Timestamps.KEEP,
                false));
        // With timestamps of now, a record fills a batch, so that their sizes decide nothing.
        int batchBytes = isTimed() ? random.nextInt(90, 400) : 80;
        this.format = BatchFormat.of(Codec.NONE, Map.of(), Map.of("batch.size", String.valueOf(batchBytes)));
        this.stepsPerFault = 1 << random.nextInt(2, 7);
        for (Fault fault : Fault.values()) {
            boolean fatal =
                    fault == Fault.RETENTION || fault == Fault.APPEND_TIME || (fault == Fault.OTHER_WRITER && !append);
            if (random.nextInt(fatal ? 10 : 2) == 0) {
                faults.add(fault);
            }
        }
        brokers.world = this::step;
        brokers.refusal =
                () -> !calm && faults.contains(Fault.REFUSED_REQUEST) && random.nextInt(stepsPerFault * 4) == 0
                        ? Errors.NOT_ENOUGH_REPLICAS
                        : Errors.NONE;
        trace.accept("append=" + append + " " + target.delivery() + " " + faults);
    }

    /** Returns why the last run has failed; empty if it has not. */
    Optional<String> run() throws IOException {
        boolean created = random.nextBoolean();
        for (int number = 0; number < planned.size() && !created; number++) {
            fill(number);
        }
        for (int run = 0; ; run++) {
            calm = run >= RUNS_WITH_FAULTS;
            Optional<String> failure = restore(created && run == 0);
            trace.accept("run " + run + ": " + failure.orElse("done"));
            if (failure.isEmpty() && whatIsWrong(true).isPresent() && isInStatedWindow()) {
                return Optional.of(WINDOW);
            }
            if (failure.isEmpty()) {
                assertThat(whatIsWrong(true)).as("after a run that was done").isEmpty();
                checkLateRequestsChangeNothing();
                return failure;
            }
            if (run == RUNS_WITH_FAULTS + 1) {
                assertThat(whatIsWrong(false))
                        .as("a reason for: " + failure.get())
                        .isPresent();
                return failure;
            }
            brokers.killClient();
            if (run >= RUNS_WITH_FAULTS - 1) {
                calmDown();
            }
        }
    }

    private Optional<String> restore(boolean created) throws IOException {
        TopicProgress topic = new TopicProgress(target, planned.size(), append);
        topic.useFormat(format);
        try {
            if (created) {
                topic.createdAs(brokers.topic());
            } else {
                topic.existsAs(brokers.topic());
                new ProgressFinder(brokers).findAll(List.of(topic));
                topic.doubt();
            }
            var settings = new RestoreWriter.Settings(Duration.ofMinutes(2), Throttle.none(), Runnable::run);
            new RestoreWriter(brokers, brokers, settings, List.of(topic), records -> {}).run();
            return check(topic);
        } catch (ClusterException e) {
            return Optional.of(e.getMessage());
        } catch (Killed e) {
            return Optional.of("killed");
        }
    }

    /** No check can speak of what happens after it has looked, so nothing does until it is over. */
    private Optional<String> check(TopicProgress topic) throws IOException {
        IntStream.range(0, random.nextInt(5)).forEach(step -> brokers.poll(Duration.ofMillis(100)));
        brokers.still = true;
        try {
            List<String> problems = append ? new ProgressFinder(brokers).findAgain(List.of(topic)) : List.of();
            return problems.stream().findFirst().or(() -> checkOffsets(topic));
        } finally {
            brokers.still = false;
        }
    }

    private Optional<String> checkOffsets(TopicProgress topic) {
        Map<TopicPartition, Watermarks> watermarks = new HashMap<>();
        for (int number = 0; number < planned.size(); number++) {
            ModelLog log = brokers.logs.get(number);
            watermarks.put(
                    new TopicPartition(ModelBrokers.TOPIC, number),
                    new Watermarks(log.start, log.stableEnd(), log.highWatermark));
        }
        RestoredTopic restored = new RestoredTopic(
                target,
                topic.live(),
                Optional.empty(),
                topic.spans(false),
                RestoredTopic.Writer.THIS_RUN,
                RestoredTopic.Allowed.BOTH,
                0);
        return RecoveryCheck.ofOffsets(restored, watermarks).stream().findFirst();
    }

    /** Skipped records show, unless the cleaner's holes or the late batches of a truncated log make up for them. */
    private boolean isInStatedWindow() {
        return brokers.logs.stream().anyMatch(log -> log.skipped)
                && faults.contains(append ? Fault.CLEANER : Fault.UNCLEAN_ELECTION);
    }

    /** As long as the broker remembers the producer. */
    private void checkLateRequestsChangeNothing() {
        List<Long> ends = brokers.logs.stream().map(ModelLog::end).toList();
        calmDown();
        if (!faults.contains(Fault.FORGOTTEN_PRODUCERS)) {
            for (int number = 0; number < ends.size(); number++) {
                long end = ends.get(number);
                assertThat(brokers.logs.get(number).batches).noneMatch(batch -> batch.restored && batch.base >= end);
            }
        }
    }

    private void calmDown() {
        calm = true;
        do {
            brokers.poll(Duration.ofSeconds(30));
        } while (brokers.hasLateRequests());
        brokers.logs.stream()
                .filter(log -> log.stableEnd() < log.highWatermark)
                .forEach(log -> log.append(List.of(), ModelLog.Kind.ABORT));
        step();
    }

    /**
     * @param whole whether every record must be there, or only none that cannot be followed by the rest
     */
    private Optional<String> whatIsWrong(boolean whole) {
        for (int number = 0; number < planned.size(); number++) {
            Optional<String> wrong = whatIsWrong(brokers.logs.get(number), planned.get(number), whole);
            if (wrong.isPresent()) {
                return Optional.of("partition " + number + " " + wrong.get());
            }
        }
        return Optional.empty();
    }

    private Optional<String> whatIsWrong(ModelLog log, List<ArchivedRecord> wanted, boolean whole) {
        List<String> values =
                wanted.stream().map(record -> new String(record.value(), UTF_8)).toList();
        BitSet written = new BitSet();
        int last = -1;
        long end = whole ? log.highWatermark : log.end();
        for (ModelLog.Stored batch :
                log.batches.stream().filter(each -> each.base < end).toList()) {
            if (!batch.restored && !append) {
                return Optional.of("has another writer's record at " + batch.base);
            }
            for (ModelLog.Entry entry : batch.restored ? batch.entries : List.<ModelLog.Entry>of()) {
                int ordinal = values.indexOf(
                        UTF_8.decode(entry.record.value().duplicate()).toString());
                boolean judged = log.isVisible(entry) || !whole;
                if (judged && (ordinal <= last || !isIntact(batch, entry, ordinal))) {
                    return Optional.of("has record " + ordinal + " at " + entry.offset + ", out of place or altered");
                }
                assertThat(entry.record.timestamp() == wanted.get(ordinal).timestamp())
                        .isEqualTo(isTimed());
                last = judged ? ordinal : last;
                written.set(ordinal, written.get(ordinal) || entry.offset >= log.start);
            }
        }
        int lacking = written.nextClearBit(0);
        return lacking < (whole ? values.size() : last + 1) ? Optional.of("lacks record " + lacking) : Optional.empty();
    }

    private boolean isIntact(ModelLog.Stored batch, ModelLog.Entry entry, int ordinal) {
        return !batch.appendTime && (append || entry.offset == ordinal);
    }

    private boolean isTimed() {
        return target.delivery().timestamps() == Delivery.Timestamps.KEEP;
    }

    private TargetPlan archive(Delivery delivery) throws IOException {
        MemoryArchive memory = new MemoryArchive();
        Archive archive = memory.open();
        int partitions = brokers.logs.size();
        ArchivedTopic topic = archive.ensureTopic(new TopicMetadata(ModelBrokers.TOPIC, "id", "old", partitions, null));
        IntStream.range(0, partitions).forEach(number -> planned.add(new ArrayList<>()));
        int keys = random.nextInt(5, 200);
        try (ArchiveWriter writer = memory.writer(
                WriterOptions.DEFAULTS.withCompression(Compression.NONE).withChangesetBytes(1024))) {
            for (int number = 0; number < partitions; number++) {
                PartitionWriter partition = writer.open(topic.partition(number));
                for (long offset = 0, end = random.nextInt(1, 120);
                        offset < end;
                        offset += 1 + random.nextInt(20) / 19) {
                    ArchivedRecord record = ArchivedRecord.of(
                            offset, 1000 + offset, bytes("k" + random.nextInt(keys)), bytes(number + "@" + offset));
                    partition.append(record);
                    planned.get(delivery.partitionOf(topic.partition(number), record.key(), partitions))
                            .add(record);
                }
            }
        }
        Selection all = new Selection(List.of(), Selection.EVERY_TOPIC, Generations.Named.ALL, List.of());
        return ReplayPlan.of(archive, all, Bounds.ALL, new TargetName("{topic}"), delivery)
                .targets()
                .get(0);
    }

    /** With what others have written, or what a replay that has no producer id has written of the plan. */
    private void fill(int number) {
        for (int count = append ? random.nextInt(4) : 0; count > 0; count--) {
            writeOther(number);
        }
        List<ArchivedRecord> wanted = planned.get(number);
        if (isTimed()
                && !wanted.isEmpty()
                && !faults.contains(Fault.CLEANER)
                && !faults.contains(Fault.RETENTION)
                && random.nextInt(4) == 0) {
            for (ArchivedRecord record : wanted.subList(0, 1 + random.nextInt(wanted.size()))) {
                brokers.logs.get(number).append(List.of(copyOf(record)), ModelLog.Kind.PLAIN).restored = true;
            }
        }
        brokers.logs.get(number).highWatermark = brokers.logs.get(number).end();
    }

    private void writeOther(int number) {
        ModelLog log = brokers.logs.get(number);
        List<ArchivedRecord> wanted = planned.get(number);
        SimpleRecord other = new SimpleRecord(5, bytes("k" + random.nextInt(20)), bytes("other"));
        SimpleRecord same =
                wanted.isEmpty() ? other : copyOf(wanted.get(random.nextInt(1 + random.nextInt(wanted.size()))));
        boolean open = log.batches.stream()
                .filter(batch -> batch.kind != ModelLog.Kind.PLAIN)
                .reduce((first, second) -> second)
                .filter(batch -> batch.kind == ModelLog.Kind.TRANSACTIONAL)
                .isPresent();
        if (open) {
            log.append(List.of(), random.nextBoolean() ? ModelLog.Kind.COMMIT : ModelLog.Kind.ABORT);
        } else if (random.nextInt(4) == 0) {
            log.append(List.of(same), ModelLog.Kind.TRANSACTIONAL);
            log.append(List.of(), ModelLog.Kind.ABORT);
        } else {
            log.append(
                    List.of(isTimed() || !append ? other : same),
                    random.nextInt(4) == 0 ? ModelLog.Kind.TRANSACTIONAL : ModelLog.Kind.PLAIN);
        }
    }

    private void step() {
        for (int number = 0; number < lagsUntil.length; number++) {
            ModelLog log = brokers.logs.get(number);
            if (calm || (brokers.millis() >= lagsUntil[number] && random.nextBoolean())) {
                log.highWatermark = log.end();
            }
        }
        Fault fault = Fault.values()[random.nextInt(Fault.values().length)];
        if (!calm && faults.contains(fault) && random.nextInt(stepsPerFault) < 4) {
            int number = random.nextInt(lagsUntil.length);
            trace.accept(brokers.millis() + " ms: " + fault + " in " + number + " at "
                    + brokers.logs.get(number).end());
            inject(fault, number, brokers.logs.get(number));
        }
    }

    private void inject(Fault fault, int number, ModelLog log) {
        switch (fault) {
            case LOST_REQUEST, LATE_REQUEST -> brokers.cutOne(fault == Fault.LATE_REQUEST);
            case REPEATED_REQUEST -> brokers.repeatOne();
            case LEADER_MOVE ->
                log.elect(random.nextInt(ModelBrokers.BROKERS), random.nextLong(log.highWatermark, log.end() + 1));
            case UNCLEAN_ELECTION ->
                log.elect(random.nextInt(ModelBrokers.BROKERS), log.highWatermark - random.nextInt(20));
            case BROKER_STOP -> brokers.stop(log.leader, random.nextInt(20_000));
            case LAGGING_FOLLOWERS -> lagsUntil[number] = brokers.millis() + random.nextInt(1 << random.nextInt(8, 18));
            case FORGOTTEN_PRODUCERS -> log.forgetProducers();
            case THROTTLING -> brokers.throttleOne(random.nextInt(1 << random.nextInt(8, 17)));
            case RETENTION -> log.start = Math.max(log.start, random.nextLong(log.highWatermark + 1));
            case CLEANER -> log.clean(random.nextInt(log.batches.size() + 1));
            case OTHER_WRITER -> writeOther(number);
            case APPEND_TIME -> log.appendTime = true;
            case KILL -> throw new Killed();
            default -> {}
        }
    }

    private static SimpleRecord copyOf(ArchivedRecord record) {
        return new SimpleRecord(record.timestamp(), record.key(), record.value());
    }

    private static byte[] bytes(String text) {
        return text.getBytes(UTF_8);
    }
}
