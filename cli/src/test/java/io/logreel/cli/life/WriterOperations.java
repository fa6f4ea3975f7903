package io.logreel.cli.life;

import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.cli.life.Connection.Trouble;
import io.logreel.core.backup.ModelPartition;
import io.logreel.core.backup.ModelTopic;
import io.logreel.remote.Prune;
import io.logreel.remote.Remote;
import io.logreel.remote.format.Manifest;
import io.logreel.remote.format.Packs;
import io.logreel.remote.format.Versions;
import io.logreel.remote.store.RemoteException;
import io.logreel.storage.model.Mode;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.kafka.common.TopicPartition;

/** What many writers do, what befalls them, and the commands that run beside them. */
final class WriterOperations {
    static final List<Operation> ALL = List.of(
            new Operation("a writer reads", 80, 5, life -> withAny(life, writer -> read(life, writer))),
            new Operation(
                    "all writers read",
                    40,
                    3,
                    life -> done(() -> life.writers.idle().forEach(writer -> writer.read(1000)))),
            new Operation(
                    "a writer works", 100, 10, life -> withAny(life, writer -> work(life, writer, anyTrouble(life)))),
            new Operation("all writers work", 100, 8, WriterOperations::allWork),
            new Operation(
                    "a lost reply",
                    50,
                    4,
                    life -> withAny(life, writer -> work(life, writer, withFate(life, Trouble.NONE)))),
            new Operation("late requests arrive", 50, 2, life -> done(life.writers::deliverLateRequests)),
            new Operation("move a partition", 90, 6, WriterOperations::move),
            new Operation("a partition moves in the middle of a push", 50, 3, life -> stall(life, () -> takeAll(life))),
            new Operation("a push stalls for hours", 30, 2, life -> stall(life, () -> passHours(life))),
            new Operation("a writer rejoins", 70, 3, life -> withAny(life, life.writers::rejoin)),
            new Operation("a wiped disk", 60, 3, life -> withAny(life, life.writers::wipe)),
            new Operation(
                    "the bucket is down",
                    25,
                    3,
                    life -> done(() -> life.writers.setBucketDown(!life.writers.isBucketDown()))),
            new Operation("the connector takes a checkpoint", 70, 4, WriterOperations::checkpoint),
            new Operation("all catch up", 70, 3, life -> done(life.writers::catchUp)),
            new Operation("all write for many days", 8, 1, WriterOperations::passDays),
            new Operation("all wait for weeks", 50, 3, WriterOperations::passWeeks),
            new Operation("tombstones are missed", 10, 2, WriterOperations::missTombstones),
            new Operation("a rewind", 10, 3, WriterOperations::rewind),
            new Operation("prune beside the writers", 60, 4, WriterOperations::prune),
            new Operation("purge beside the writers", 35, 3, WriterOperations::purge),
            new Operation("erase and prune", 30, 2, life -> erase(life) && prune(life)),
            new Operation("to a folder and back", 15, 2, FolderInterlude::run),
            new Operation("restore what the writers made", 70, 3, WriterOperations::restore));

    private static final List<String> PUTS =
            List.of(Versions.FOLDER, Versions.FOLDER, Manifest.INDEXES, Packs.RECORDS, Packs.METADATA);

    private interface Step {
        void on(Writer writer) throws IOException;
    }

    private WriterOperations() {}

    /** Some archives begin in a folder, and some with a race for the first version. */
    static void begin(Life life) throws IOException {
        life.writers.oracle = new VersionOracle(life);
        if (life.oneIn(4)) {
            life.say("begins in a folder");
            assertThat(life.sink.catchUp() && life.sink.stop() && RemoteOperations.push(life))
                    .isTrue();
        }
        life.writers.start(2 + life.random.nextInt(2));
        for (Writer writer : life.writers.idle()) {
            writer.takeOver(
                    life.oneIn(2) ? Trouble.NONE : between(life, () -> withAny(life, other -> read(life, other))));
        }
        if (!life.oneIn(3)) {
            life.writers.catchUp();
        }
    }

    static void atTheEnd(Life life) throws IOException {
        life.writers.deliverLateRequests();
        life.writers.catchUp();
        restore(life);
        life.writers.oracle.checkKeptVersions();
    }

    private static void read(Life life, Writer writer) {
        writer.takeOver(life.oneIn(4) ? anyTrouble(life) : Trouble.NONE);
        writer.read(1 + life.random.nextInt(6));
    }

    private static void work(Life life, Writer writer, Trouble trouble) {
        writer.work(1 + life.random.nextInt(6), trouble);
    }

    private static boolean allWork(Life life) {
        List<Writer> writers = new ArrayList<>(life.writers.idle());
        Collections.shuffle(writers, life.random);
        for (Writer writer : writers) {
            // What has come between may have replaced it.
            if (life.writers.idle().contains(writer)) {
                work(life, writer, life.oneIn(3) ? anyTrouble(life) : Trouble.NONE);
            }
        }
        return true;
    }

    /** Mostly from a writer that is frozen, and so carries on with it later. */
    private static boolean move(Life life) throws IOException {
        return withAny(life, to -> {
            life.writers.move(life.any(life.history.cluster.partitionNames()), to);
            if (life.oneIn(3)) {
                life.writers.idle().forEach(life.writers::rejoin);
            }
        });
    }

    /** A writer that has something new stands still before one of its PUTs. */
    private static boolean stall(Life life, Life.Command meanwhile) {
        Writer writer = life.any(life.writers.idle().stream()
                .filter(each -> !each.sink.assigned().isEmpty())
                .toList());
        ClusterOperations.produce(life, false);
        // At its layer it has sent its packs, and has yet to look for later versions.
        String key = life.oneIn(2) ? Manifest.INDEXES : life.any(PUTS);
        work(life, writer, new Trouble(meanwhile, "PUT " + key, 0, null, ""));
        return true;
    }

    private static void takeAll(Life life) throws IOException {
        withAny(life, to -> {
            life.history.cluster.partitionNames().forEach(partition -> life.writers.move(partition, to));
            produce(life);
            work(life, to, Trouble.NONE);
        });
    }

    /** The floor rises with the second version that comes an hour after another. */
    private static void passHours(Life life) throws IOException {
        for (int hour = 0; hour < 3 && !life.writers.isCheckpointing(); hour++) {
            life.clock.advance(Duration.ofMinutes(61));
            life.writers.checkpoint(Trouble.NONE);
        }
        prune(life);
    }

    private static boolean checkpoint(Life life) {
        return !life.writers.isCheckpointing() && life.writers.checkpoint(anyTrouble(life)) != null;
    }

    private static boolean passDays(Life life) throws IOException {
        ModelTopic topic = ClusterOperations.anyTopic(life);
        life.writers.catchUp();
        Writer writer = life.writers.ownerOf(new TopicPartition(topic.name, 0));
        for (int days = ClusterOperations.manyDays(life); days > 0; days--) {
            ClusterOperations.produceOne(life, topic);
            writer.read(1000);
            life.clock.advance(Duration.ofHours(25));
            writer.read(1000);
            if (life.oneIn(5)) {
                writer.push(Trouble.NONE);
            }
        }
        life.writers.catchUp();
        return true;
    }

    private static boolean passWeeks(Life life) throws IOException {
        life.writers.catchUp();
        life.clock.advance(
                Duration.ofDays(life.oneIn(2) ? 8 + life.random.nextInt(20) : 30 + life.random.nextInt(400)));
        return allWork(life);
    }

    /** The writers notice it, and some lose their disks before they have pushed anything of that. */
    private static boolean missTombstones(Life life) throws IOException {
        ModelTopic topic = ClusterOperations.topic(life, true);
        life.writers.catchUp();
        ClusterOperations.outrun(life, topic);
        for (Writer writer : life.writers.idle()) {
            for (int reads = life.random.nextInt(5); reads > 0; reads--) {
                read(life, writer);
            }
            if (life.oneIn(2)) {
                life.writers.wipe(writer);
            }
        }
        return true;
    }

    /** A documented limit: only an archived record that Kafka still has can show a rewind. So the writers look before Kafka deletes any. */
    private static boolean rewind(Life life) throws IOException {
        ModelTopic topic = ClusterOperations.topic(life, false);
        life.writers.catchUp();
        ClusterOperations.produce(life, topic, 2, false);
        allWork(life);
        TopicPartition partition = life.any(topic.partitionNames());
        ModelPartition log = life.history.cluster.partition(partition);
        if (log.stableEnd() < log.end || !life.writers.oracle.mayShowRewind(topic, log)) {
            return false;
        }
        life.history.rewind(topic, log, life.random.nextLong(log.start, log.end));
        life.say("%s ends at %d", partition, log.end);
        life.writers.idle().forEach(writer -> writer.sink.noticeTruncation(partition));
        for (int count = life.random.nextInt(12); count > 0; count--) {
            life.say(
                    "%s",
                    life.history.produce(topic, partition.partition(), "k" + partition.partition(), false, false));
        }
        for (Writer writer : life.writers.idle()) {
            if (life.oneIn(2)) {
                life.writers.wipe(writer);
            }
        }
        life.writers.catchUp();

        return true;
    }

    private static boolean prune(Life life) {
        boolean alone = life.writers.depth == 0 && life.writers.onTheirWay.isEmpty();
        boolean done = command(life, connection -> {
            try (Remote remote = life.connect()) {
                Prune.Result result = remote.prune(Duration.ZERO, Mode.EXECUTE);
                life.say("%s", result);
                if (!result.refusals().isEmpty()) {
                    throw new RemoteException(result.refusals().toString());
                }
                return connection.excuse() == null;
            }
        });
        life.writers.oracle.checkKeptVersions();
        if (done && alone) {
            life.writers.oracle.checkErasedRecordsAreInNoObject();
        }
        return done;
    }

    private static boolean purge(Life life) {
        return command(life, connection -> MaintenanceOperations.purge(life, Place.REMOTE));
    }

    private static boolean erase(Life life) {
        if (life.writers.isCheckpointing()) {
            return false;
        }
        // The latest record is the likeliest to be only on a writer's disk.
        String key = life.oneIn(2) ? life.history.last().key() : "k" + life.random.nextInt(ClusterOperations.KEYS);
        life.say("erases %s", key);
        ClusterOperations.forget(life, key);
        return life.writers.oracle.duringErase(
                key, () -> command(life, connection -> MaintenanceOperations.erase(life, Place.REMOTE, key)));
    }

    /** The oracle of restores knows no rewinds. */
    private static boolean restore(Life life) {
        return life.history.topics().stream().noneMatch(life.history::wasRewound) && Restore.runAny(life, Place.REMOTE);
    }

    private interface Run {
        boolean on(Connection connection) throws IOException;
    }

    /** With a connection of its own, and any trouble. */
    private static boolean command(Life life, Run run) {
        Connection connection = new Connection(life);
        Connection outer = life.connection;
        AtomicBoolean done = new AtomicBoolean();
        life.connection = connection;
        connection.run(anyTrouble(life), () -> done.set(life.hasRemote() && run.on(connection)));
        life.connection = outer;
        life.writers.oracle.checkNewVersions();
        return done.get();
    }

    private static Trouble anyTrouble(Life life) {
        if (life.writers.depth > 1) {
            return Trouble.NONE;
        }
        Trouble race = life.oneIn(2) ? between(life, () -> comeBetween(life)) : Trouble.NONE;
        return life.oneIn(5) ? withFate(life, race) : race;
    }

    private static Trouble between(Life life, Life.Command command) {
        return life.oneIn(2)
                ? new Trouble(command, "", life.random.nextInt(12), null, "")
                : life.oneIn(3)
                        ? new Trouble(command, "LIST " + Versions.FOLDER, life.random.nextInt(4), null, "")
                        : new Trouble(command, "PUT " + life.any(PUTS), life.oneIn(4) ? 1 : 0, null, "");
    }

    private static Trouble withFate(Life life, Trouble race) {
        return new Trouble(
                race.between(),
                race.before(),
                race.skipped(),
                life.any(List.of(Connection.Fate.values())),
                life.any(PUTS));
    }

    private static void comeBetween(Life life) throws IOException {
        for (int steps = 1 + life.random.nextInt(3); steps > 0; steps--) {
            switch (life.random.nextInt(10)) {
                case 0, 1, 2 -> {
                    produce(life);
                    allWork(life);
                }
                case 3 -> takeAll(life);
                case 4 -> checkpoint(life);
                case 5 -> purge(life);
                case 6 -> erase(life);
                case 7 -> passHours(life);
                default -> prune(life);
            }
        }
    }

    private static void produce(Life life) {
        if (!life.writers.isCheckpointing()) {
            ClusterOperations.produce(life, false);
        }
    }

    private static boolean withAny(Life life, Step step) throws IOException {
        Writer writer = life.any(life.writers.idle());
        return writer != null && done(() -> step.on(writer));
    }

    private static boolean done(Life.Command command) throws IOException {
        command.run();
        return true;
    }
}
