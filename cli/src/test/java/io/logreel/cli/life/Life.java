package io.logreel.cli.life;

import io.logreel.core.backup.ModelClock;
import io.logreel.core.backup.ModelPartition;
import io.logreel.core.backup.ModelSink;
import io.logreel.remote.Remote;
import io.logreel.remote.store.RemoteUrl;
import io.logreel.storage.MemoryArchive;
import io.logreel.storage.model.InvalidInputException;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** One seeded life of a cluster, and of its archive: a folder with a remote, or a remote with many writers. */
final class Life {
    static final RemoteUrl URL = RemoteUrl.parse("s3://backups/life");
    static final List<Operation> OF_A_FOLDER = Stream.of(
                    ClusterOperations.ALL,
                    Sink.OPERATIONS,
                    MaintenanceOperations.ALL,
                    FolderFaults.ALL,
                    RemoteOperations.ALL,
                    Restore.OPERATIONS)
            .flatMap(List::stream)
            .toList();

    static final List<Operation> OF_MANY_WRITERS = Stream.of(ClusterOperations.ALL, WriterOperations.ALL)
            .flatMap(List::stream)
            .toList();

    /** Besides those of its story. */
    private static final int STEPS = 10;

    /** Something that a user runs. */
    interface Command {
        /** Throws where the command would exit with 1. */
        void run() throws IOException;
    }

    /** A folder, and what it owes. */
    record Folder(MemoryArchive disk, Ledger ledger) {}

    final Random random;
    final ModelClock clock = new ModelClock();
    final History history = new History(clock);
    final ModelBucket bucket = new ModelBucket();
    final Ledger remote = new Ledger();
    final Sink sink;

    /** There are none in the life of a folder. */
    final Writers writers = new Writers(this);

    /** Those of which a file was ever damaged, in any copy. */
    final Set<ModelPartition> damagedPartitions = new HashSet<>();

    /** Those that a push has named as left out. */
    final Set<ModelPartition> leftOut = new HashSet<>();

    /** For what has to be real files. */
    final Path scratch;

    /** What has happened, by name. */
    final Map<String, Integer> counts = new ConcurrentHashMap<>();

    Folder folder = new Folder(new MemoryArchive(), new Ledger());

    /** A snapshot or a standby; null if there is none. */
    Folder spare;

    /** Of the command that is running; null if nothing can befall it. */
    Connection connection;

    private final List<Operation> draws = new ArrayList<>();
    private final long seed;
    private final Consumer<String> trace;
    private final long birth = clock.millis();

    /** @param trace null for none */
    Life(long seed, Path scratch, Consumer<String> trace) {
        this.random = new Random(new SplittableRandom(seed).nextLong());
        this.seed = seed;
        this.scratch = scratch;
        this.trace = trace;
        this.sink = new Sink(this);
    }

    void runWithAFolder() throws IOException {
        ClusterOperations.begin(this);
        sink.catchUp();
        run(OF_A_FOLDER, Stories.OF_A_FOLDER);
        Restore.atTheEnd(this);
    }

    void runWithManyWriters() throws IOException {
        try (writers) {
            ClusterOperations.begin(this);
            WriterOperations.begin(this);
            // These lives are too few to leave it to chance that each story is played.
            List<String> stories = Stories.OF_MANY_WRITERS;
            run(OF_MANY_WRITERS, List.of(stories.get(Math.floorMod(seed, stories.size()))));
            WriterOperations.atTheEnd(this);
        }
    }

    /** A topic has come or gone. */
    void rebalance() {
        sink.work(ModelSink::rebalance);
        writers.rebalance();
    }

    private void run(List<Operation> operations, List<String> stories) throws IOException {
        for (Operation operation : operations) {
            if (random.nextInt(100) < operation.share()) {
                draws.addAll(Collections.nCopies(operation.weight(), operation));
            }
        }
        int before = random.nextInt(STEPS);
        runAtRandom(before);
        for (Operation operation : Stories.any(this, stories)) {
            run(operation);
            runAtRandom(oneIn(4) ? 1 : 0);
        }
        runAtRandom(STEPS - before);
    }

    private void runAtRandom(int steps) throws IOException {
        for (int done = 0, drawn = 0; done < steps && drawn < 3 * steps; drawn++) {
            done += run(any(draws)) ? 1 : 0;
        }
    }

    boolean run(Operation operation) throws IOException {
        clock.advance(Duration.ofSeconds(1));
        if (trace != null) {
            trace.accept("day %.4f: %s".formatted((clock.millis() - birth) / 86_400_000.0, operation.name()));
        }
        boolean done = operation.step().run(this);
        if (done) {
            count(operation.name());
        }
        return done;
    }

    /**
     * Whether it has succeeded. A failure that nothing explains fails the test.
     *
     * @param excuse why it may fail; null if it may not
     */
    boolean attempt(String excuse, Command command) {
        try {
            command.run();
            return true;
        } catch (IOException | InvalidInputException e) {
            explain(either(excuse, connection == null ? null : connection.excuse()), e);
            return false;
        }
    }

    void explain(String excuse, Exception failure) {
        if (excuse == null) {
            throw new AssertionError("No fault explains this: " + failure.getMessage(), failure);
        }
        say("fails, as %s: %s", excuse, failure.getMessage());
    }

    /** Each command connects anew. */
    Remote connect() {
        return new Remote(URL, connection == null ? bucket : connection, clock);
    }

    boolean hasRemote() {
        return !bucket.list("versions/", "", 1).isEmpty();
    }

    void say(String format, Object... arguments) {
        if (trace != null) {
            trace.accept("    " + format.formatted(arguments));
        }
    }

    boolean isTraced() {
        return trace != null;
    }

    void count(String what) {
        counts.merge(what, 1, Integer::sum);
    }

    boolean oneIn(int times) {
        return random.nextInt(times) == 0;
    }

    /** Null if there is none. */
    <T> T any(Collection<T> choices) {
        return choices.isEmpty() ? null : List.copyOf(choices).get(random.nextInt(choices.size()));
    }

    /** Nothing excuses its failure. */
    void must(Command command) {
        try {
            command.run();
        } catch (IOException e) {
            explain(null, e);
        }
    }

    /** The first excuse that is not null. */
    static String either(String... excuses) {
        return Stream.of(excuses).filter(Objects::nonNull).findFirst().orElse(null);
    }
}
