package io.logreel.cli.life;

import io.logreel.core.backup.ModelPartition;
import io.logreel.core.backup.ModelTopic;
import io.logreel.core.recovery.ArchivedGroups;
import io.logreel.core.recovery.GroupPosition;
import io.logreel.core.replay.Bounds;
import io.logreel.core.replay.CheckpointChoice;
import io.logreel.core.replay.Delivery;
import io.logreel.core.replay.Generations;
import io.logreel.core.replay.PartitionPlan;
import io.logreel.core.replay.PartitionReader;
import io.logreel.core.replay.PlanReport;
import io.logreel.core.replay.ReplayPlan;
import io.logreel.core.replay.ReplayRequest;
import io.logreel.core.replay.Selection;
import io.logreel.core.replay.TargetName;
import io.logreel.core.replay.TargetPlan;
import io.logreel.storage.Archive;
import io.logreel.storage.Checkpoints;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.CheckpointStatus;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.InvalidInputException;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** A restore, up to where it would send: the real plan, its records and its groups. An {@link Oracle} judges them. */
final class Restore {
    static final List<Operation> OPERATIONS = List.of(
            new Operation("restore", 100, 4, life -> runAny(life, Place.FOLDER)),
            new Operation("restore from the remote", 100, 2, life -> life.hasRemote() && runAny(life, Place.REMOTE)),
            new Operation("list the checkpoints", 100, 1, Restore::listCheckpoints));

    static final String WHOLE = " names no loss";

    /** The options. */
    enum Kind {
        PLAIN(false, false, false),
        TO_TIME(false, false, true),
        CHECKPOINT(false, true, false),
        RETAINED(true, false, false),
        RETAINED_TO_TIME(true, false, true),
        RETAINED_CHECKPOINT(true, true, false);

        final boolean retained;
        final boolean checkpoint;
        final boolean toTime;

        Kind(boolean retained, boolean checkpoint, boolean toTime) {
            this.retained = retained;
            this.checkpoint = checkpoint;
            this.toTime = toTime;
        }

        boolean stopsAtCheckpoint() {
            return checkpoint || (retained && toTime);
        }
    }

    /**
     * One partition of the new cluster.
     *
     * @param parts one for each generation
     * @param groups by name, how many of the records each has read
     */
    record Lane(List<Part> parts, Map<String, GroupPosition> groups) {
        List<Written> records() {
            return parts.stream().flatMap(part -> part.records().stream()).toList();
        }
    }

    record Part(ModelPartition log, List<Written> records, List<Gap> gaps, long purgedBefore) {}

    /**
     * What it would write, and what it says.
     *
     * @param checkpoint the moment that it says it goes by; null if none
     * @param readAgain the topics of which it says that a later generation stands for an earlier one
     * @param losses why it exits with 1 though it writes
     */
    record Result(List<Lane> lanes, Moment checkpoint, Set<ModelTopic> readAgain, List<String> losses) {
        List<Part> partsOf(ModelPartition log) {
            return lanes.stream()
                    .flatMap(lane -> lane.parts().stream())
                    .filter(part -> part.log() == log)
                    .toList();
        }
    }

    private final Life life;
    private final Place place;
    private final Kind kind;
    private final Ledger ledger;

    /** What is asked for. */
    private Moment moment;

    private Result result;

    private Restore(Life life, Place place, Kind kind) {
        this.life = life;
        this.place = place;
        this.kind = kind;
        this.ledger = place.ledger(life);
        this.moment = ledger.latest();
    }

    static void atTheEnd(Life life) {
        for (Place place : life.hasRemote() ? List.of(Place.values()) : List.of(Place.FOLDER)) {
            new Restore(life, place, life.oneIn(2) ? Kind.PLAIN : Kind.RETAINED).run();
        }
    }

    static boolean runAny(Life life, Place place) {
        new Restore(life, place, life.any(List.of(Kind.values()))).run();
        return true;
    }

    /** Much cheaper than a restore of each, and it shows every one that would be refused. */
    private static boolean listCheckpoints(Life life) {
        Ledger ledger = life.folder.ledger();
        return life.attempt(ledger.fault, () -> {
            Checkpoints checkpoints = life.folder.disk().open().checkpoints();
            for (Moment moment : ledger.caughtUp.values()) {
                Checkpoint kept = checkpoints.read(moment.time()).orElse(null);
                CheckpointStatus status = kept == null ? CheckpointStatus.COMPLETE : checkpoints.statusOfKind(kept);
                if (!status.isComplete()) {
                    life.explain(
                            new Oracle(life, ledger, Kind.CHECKPOINT, moment).whyItMayFail(),
                            new IOException(moment.time() + " is " + status));
                }
            }
        });
    }

    static String nameOf(Kind kind, Place place) {
        return kind + " from the " + place;
    }

    private void run() {
        life.say("%s", nameOf(kind, place));
        String name = nameOf(kind, place);
        life.count(name);
        IOException failure = null;
        try {
            place.read(life, archive -> result = restore(archive));
        } catch (IOException e) {
            failure = e;
        } catch (InvalidInputException e) {
            failure = new IOException(e.getMessage(), e);
        }
        Oracle oracle = new Oracle(life, ledger, kind, moment);
        if (failure != null) {
            life.explain(oracle.whyItMayFail(), failure);
        } else if (oracle.judge(result)) {
            life.count(name + WHOLE);
        }
    }

    private Result restore(Archive archive) throws IOException {
        if (kind.checkpoint || kind.toTime) {
            // As 'ls --checkpoints' lists them.
            Long time = life.any(archive.checkpoints().times().stream()
                    .filter(life.history.moments::containsKey)
                    .toList());
            moment = time == null ? null : life.history.moments.get(time);
            life.say("at %s", time);
        }
        long time = moment == null ? 0 : moment.time();
        long toTime = kind.toTime ? time + 1 : Long.MAX_VALUE;
        ReplayRequest request = new ReplayRequest(
                new Selection(
                        List.of(),
                        Selection.EVERY_TOPIC,
                        kind.retained || kind.checkpoint ? Generations.Named.UNSPECIFIED : Generations.Named.ALL,
                        List.of()),
                new Bounds(OffsetRange.ALL, Long.MIN_VALUE, toTime),
                new TargetName("{topic}"),
                Delivery.EXACT,
                kind.checkpoint ? Optional.of(new CheckpointChoice(OptionalLong.of(time))) : Optional.empty(),
                kind.retained,
                Optional.empty());
        ReplayPlan plan = request.plan(archive);
        plan.checkNotEmpty(archive);

        for (PartitionPlan part : plan.partitions()) {
            part.checkNoneMissing();
        }
        PlanReport report = new PlanReport(archive, request, plan);
        life.say("%s %s %s", report.notes(), report.warnings(), report.losses());
        ArchivedGroups groups = new ArchivedGroups(
                archive, plan, new ArchivedGroups.Request(group -> true, toTime, ArchivedGroups.Source.CHECKPOINT));

        List<Lane> lanes = new ArrayList<>();
        for (TargetPlan target : plan.targets()) {
            lanes.addAll(write(target, GroupPosition.of(target, groups)));
        }
        return new Result(
                lanes,
                plan.checkpointId().map(life.history.moments::get).orElse(null),
                plan.superseded().stream()
                        .map(left -> life.history.topicOf(left.earlier()))
                        .collect(Collectors.toSet()),
                report.losses());
    }

    private List<Lane> write(TargetPlan target, List<GroupPosition> positions) throws IOException {
        List<Lane> lanes = new ArrayList<>();
        for (List<PartitionPlan> parts : target.lanes(target.partitionCount())) {
            Lane lane = new Lane(new ArrayList<>(), new TreeMap<>());
            for (PartitionPlan part : parts) {
                List<Written> records = new ArrayList<>();
                try (PartitionReader reader = new PartitionReader(part, 0)) {
                    while (reader.hasNext()) {
                        records.add(life.history.identify(reader.next(), part.partition()));
                    }
                }
                lane.parts()
                        .add(new Part(
                                life.history.logOf(part.partition()),
                                records,
                                part.gaps(),
                                part.partition().removed().purgedBefore()));
                life.say("%s: %s %s", part.partition(), records, part.gaps());
            }
            positions.stream()
                    .filter(position -> position.partition() == lanes.size())
                    .forEach(position -> lane.groups().put(position.group().name(), position));
            lanes.add(lane);
        }
        life.say("%s", positions);
        return lanes;
    }
}
