package io.logreel.cli.life;

import java.util.List;
import java.util.stream.Stream;

/**
 * Operations that matter most in a certain order, which chance alone would seldom give. A life plays one of these, with
 * random operations before, between and after.
 */
final class Stories {
    private static final List<String> ALL = List.of(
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
            "weeks pass, push, a lost object, purge, push, restore from the remote",
            "push, produce, weeks pass, push, purge the remote, a damaged manifest, push, push --replace",
            "push, erase in the remote, a damaged manifest, push, restore from the remote",
            "weeks pass, push, purge, produce, catch up, push, a lost disk, catch up, push");

    private Stories() {}

    static List<Operation> any(Life life) {
        return Stream.of(life.any(ALL).split(", ")).map(Stories::named).toList();
    }

    private static Operation named(String name) {
        return Life.OPERATIONS.stream()
                .filter(operation -> operation.name().equals(name))
                .findFirst()
                .orElseThrow();
    }
}
