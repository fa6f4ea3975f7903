package io.logreel.cli.life;

import io.logreel.core.backup.ModelPartition;
import io.logreel.core.backup.ModelSink;
import io.logreel.remote.Remote;
import io.logreel.remote.format.Contents;
import io.logreel.remote.format.Packs;
import io.logreel.remote.format.Recipients;
import io.logreel.remote.store.ObjectStore;
import io.logreel.remote.write.PushOptions;
import io.logreel.remote.write.PushResult;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.Mode;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Pushes and prunes, and what befalls a remote. */
final class RemoteOperations {
    static final List<Operation> ALL = List.of(
            new Operation("push", 65, 7, RemoteOperations::pushAndPurge),
            new Operation("push --replace", 40, 3, RemoteOperations::replace),
            new Operation("a push that fails", 10, 2, RemoteOperations::pushInOutage),
            new Operation("prune", 20, 2, life -> prune(life, Duration.ofDays(life.oneIn(2) ? 0 : 30))),
            new Operation("a lost object", 20, 3, RemoteOperations::loseObject),
            new Operation("a damaged manifest", 12, 3, RemoteOperations::damageManifest));

    static final String MENDED = "a push mends the remote";

    static final String LOST_IN = "a pack is lost in ";
    static final String LEAF = "segments are folded into a leaf";
    static final String INNER_NODE = "leaves are folded into an inner node";

    private static final String LOST = "an object is lost";
    private static final String DAMAGED = "the newest manifest is damaged";

    private RemoteOperations() {}

    static boolean push(Life life) {
        return push(life, false, Life.either(whyNoPush(life), whyNotContinued(life)));
    }

    static boolean prune(Life life, Duration keep) {
        life.remote.onlyPushed &= !life.hasRemote();
        return life.hasRemote()
                && life.attempt(life.remote.fault, () -> {
                    try (Remote remote = life.connect()) {
                        life.say("%s", remote.prune(keep, Mode.EXECUTE));
                    }
                });
    }

    /** Once in a life. */
    static void countNodes(Life life, Contents contents) throws IOException {
        for (String id : contents.ids()) {
            contents.folder(id).runs().forEach(run -> life.counts.put(run.node().level() == 0 ? LEAF : INNER_NODE, 1));
        }
    }

    /** The sink's retention waits for a push. */
    private static boolean pushAndPurge(Life life) {
        boolean pushed = push(life);
        life.sink.work(ModelSink::commit);
        return pushed;
    }

    private static boolean push(Life life, boolean replace, String excuse) {
        Ledger folder = life.folder.ledger();
        life.remote.mayFollow(folder, life.history);
        if (life.spare != null) {
            life.spare.ledger().behindRemote = true;
        }
        if (life.remote.fault != null) {
            // Both may have lost the same records.
            life.remote.damaged.or(folder.damaged);
        }
        folder.refused = true;
        List<String> warnings = new ArrayList<>();
        boolean done = life.sink.onDisk(excuse, () -> {
            try (Remote remote = life.connect()) {
                PushResult result =
                        remote.push(life.folder.disk().open(), new PushOptions(Recipients.NONE, replace, bytes -> {}));
                life.say("version %d %s", result.version().number(), result.warnings());
                warnings.addAll(result.warnings());
                if (result.problems().isEmpty()) {
                    countNodes(life, remote.access().versions().readLatest());
                }
                if (!result.problems().isEmpty()) {
                    Set<ModelPartition> leftOut = leftOutBy(life, result.problems());
                    life.leftOut.addAll(leftOut);
                    if (replace && DAMAGED.equals(life.remote.fault)) {
                        // It has said that these are now as an earlier version has them.
                        life.remote.takeBack(life.history.where(record -> leftOut.contains(record.log())));
                    }
                    throw new IOException(String.join(" ", result.problems()));
                }
            }
        });
        // Segments that only the remote has need an erasure of their own. So do those that --replace puts back.
        boolean toldToErase = warnings.stream().anyMatch(warning -> warning.contains("erase"));
        if (replace && toldToErase) {
            life.remote.erased.clear();
        }
        if (toldToErase) {
            life.remote.toldToErase.or(folder.erased);
        }
        if (done) {
            if (life.remote.fault != null) {
                life.count(MENDED);
                life.remote.onlyPushed = false;
            }
            life.remote.follow(folder);
            life.remote.erased.or(
                    Ledger.without(Ledger.without(folder.erased, folder.expired), life.remote.toldToErase));
            folder.knowsRemote = true;

            folder.refused = false;
            folder.truncated.clear();
        } else {
            life.remote.onlyPushed = false;
        }
        return done;
    }

    private static Set<ModelPartition> leftOutBy(Life life, List<String> problems) throws IOException {
        Set<ModelPartition> leftOut = new HashSet<>();
        for (ArchivedTopic topic : life.folder.disk().open().topics()) {
            for (ArchivedPartition partition : topic.partitions()) {
                if (problems.stream().anyMatch(problem -> problem.startsWith(partition + " is NOT pushed"))) {
                    leftOut.add(life.history.logOf(partition));
                }
            }
        }
        return leftOut;
    }

    /** Only after a refusal, which advises it. */
    private static boolean replace(Life life) {
        Ledger folder = life.folder.ledger();
        if (!folder.refused || !life.hasRemote()) {
            return false;
        }
        String excuse = whyNoPush(life);
        if (life.remote.fault != null) {
            // What only the damaged version or the lost object had becomes a gap.
            life.history.topics().forEach(topic -> life.damagedPartitions.addAll(topic.partitions));
        }
        life.remote.giveWayTo(folder);
        return push(life, true, excuse);
    }

    /** Why even {@code --replace} may fail; null if it may not. */
    private static String whyNoPush(Life life) {
        Ledger folder = life.folder.ledger();
        if (life.bucket.failing != null) {
            return "the bucket is down";
        }
        if (!Ledger.without(life.remote.erasures, folder.erasures).isEmpty()) {
            return "a key was erased only in the remote";
        }
        boolean onlyCopy = life.remote.lostOnlyCopy || whyNotContinued(life) != null;
        return LOST.equals(life.remote.fault) && onlyCopy
                ? "the folder may lack what the lost object had"
                : folder.fault;
    }

    private static String whyNotContinued(Life life) {
        Ledger folder = life.folder.ledger();
        if (!life.hasRemote()) {
            return null;
        }
        if (folder.behindRemote) {
            return "the folder is an old copy";
        }
        if (DAMAGED.equals(life.remote.fault) && !(life.remote.onlyPushed && folder.expired.isEmpty())) {
            return "the damaged version may have had what the folder lacks";
        }
        if (!folder.truncated.isEmpty() && !folder.expired.isEmpty()) {
            return "a truncation may have cut into what retention had removed";
        }
        if (!folder.damaged.isEmpty()) {
            return "the folder has lost records to damage";
        }
        return folder.unsent.isEmpty() ? null : "records were purged before they were pushed";
    }

    private static boolean pushInOutage(Life life) {
        life.bucket.failing = life.any(List.of("records/", "metadata/", "indexes/", "versions/"));
        boolean failed = !push(life);
        life.bucket.failing = null;
        life.folder.ledger().refused = false;
        return failed;
    }

    private static boolean loseObject(Life life) {
        if (life.remote.fault != null || !life.hasRemote()) {
            return false;
        }
        String kind = life.any(Packs.FOLDERS.stream()
                .filter(folder -> !life.bucket.list(folder, "", 1).isEmpty())
                .toList());
        life.count(LOST_IN + kind);
        // A pack's name begins with its version, and the rest of it is random.
        String key = life.any(life.bucket.list(kind, "", Integer.MAX_VALUE).stream()
                .sorted(Comparator.comparing(
                                (ObjectStore.Listed pack) -> pack.key().split("-")[0])
                        .thenComparing(ObjectStore.Listed::size))
                .map(ObjectStore.Listed::key)
                .toList());
        life.say("%s, of %d bytes", key, life.bucket.objects.remove(key).length);
        life.remote.fault = LOST;
        life.remote.lostOnlyCopy = !life.folder.ledger().expired.isEmpty() || !life.remote.onlyPushed;
        // A documented limit: the sink's retention relies on what a push has found for an hour.
        life.clock.advance(Duration.ofHours(2));
        return true;
    }

    private static boolean damageManifest(Life life) {
        if (life.remote.fault != null || !life.hasRemote()) {
            return false;
        }
        String key = life.bucket.list("versions/", "", 1).get(0).key();
        byte[] bytes = life.bucket.objects.get(key);
        life.say("%s", key);
        life.bucket.objects.put(key, Arrays.copyOf(bytes, life.oneIn(2) ? 5 : bytes.length - 12));
        life.remote.fault = DAMAGED;
        return true;
    }
}
