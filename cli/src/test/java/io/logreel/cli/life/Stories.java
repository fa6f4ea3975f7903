package io.logreel.cli.life;

import java.util.List;
import java.util.stream.Stream;

/**
 * Operations that matter most in a certain order, which chance alone would seldom give. A life plays one of these, with
 * random operations before, between and after.
 */
final class Stories {
    static final List<String> OF_A_FOLDER = List.of(
            "weeks pass, produce, catch up, change a policy, catch up, purge, list the checkpoints",
            "catch up, weeks pass, change a policy, catch up, push, purge, list the checkpoints",
            "weeks pass, purge, change a policy, catch up, restore",
            "commit offsets, produce, weeks pass, purge, truncate, restore, catch up",
            "outage, produce, Kafka's compaction, Kafka's retention, take a checkpoint, weeks pass, catch up, restore",
            "weeks pass, produce, catch up, push, damage, repair, push, restore from the remote",
            "weeks pass, push, damage, repair --from, catch up, push, push --replace",
            "produce in a transaction, take a checkpoint, produce, end a transaction, archive a little, restore",
            "push, erase in the remote, erase, push, restore from the remote",
            "an old copy, produce, catch up, push, erase everywhere, an old copy, push, restore from the remote",
            "an old copy, produce, weeks pass, push, an old copy, push, catch up, push, push --replace",
            "many days pass, push, a lost object, purge, push, restore from the remote",
            "many days pass, push, purge the remote, produce, catch up, push, erase everywhere, restore from the remote",
            "weeks pass, push, a lost object, purge, push, restore from the remote",
            "push, produce, weeks pass, push, purge the remote, a damaged manifest, push, push --replace",
            "push, erase in the remote, a damaged manifest, push, restore from the remote",
            "weeks pass, push, purge, produce, catch up, push, a lost disk, catch up, push");

    static final List<String> OF_MANY_WRITERS = List.of(
            "produce, a writer reads, move a partition, produce, all writers work, all writers work",
            "produce, all writers work, produce, a partition moves in the middle of a push, all writers work",
            "produce, a push stalls for hours, all writers work, restore what the writers made",
            "produce, a lost reply, produce, a writer works, a wiped disk, all writers work",
            "produce, a lost reply, move a partition, produce, all writers work, late requests arrive",
            "the bucket is down, produce, all writers work, Kafka's retention, a wiped disk, produce, all catch up",
            "a rewind, produce, move a partition, all writers work",
            "tombstones are missed, all writers work, all catch up, restore what the writers made",
            "produce, all writers read, erase and prune, all writers work, produce, all writers read, erase and prune",
            "all wait for weeks, produce, all writers read, a lost reply, erase and prune, all writers work",
            "all write for many days, purge beside the writers, erase and prune, restore what the writers made",
            "produce, a writer reads, create a topic anew, move a partition, all writers work, all catch up",
            "produce, all writers work, to a folder and back, produce, all catch up, restore what the writers made");

    private Stories() {}

    static List<Operation> any(Life life, List<String> stories) {
        return Stream.of(life.any(stories).split(", ")).map(Stories::named).toList();
    }

    private static Operation named(String name) {
        return Stream.concat(Life.OF_A_FOLDER.stream(), Life.OF_MANY_WRITERS.stream())
                .filter(operation -> operation.name().equals(name))
                .findFirst()
                .orElseThrow();
    }
}
