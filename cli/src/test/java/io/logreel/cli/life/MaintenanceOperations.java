package io.logreel.cli.life;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.core.backup.ModelPartition;
import io.logreel.core.backup.ModelTopic;
import io.logreel.remote.Remote;
import io.logreel.remote.change.RemoteChange;
import io.logreel.remote.push.PurgeLimits;
import io.logreel.remote.store.RemoteException;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.Maintenance;
import io.logreel.storage.model.Compression;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.Outcome;
import io.logreel.storage.model.Retention;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.BitSet;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** The commands that remove records on purpose, or rewrite them. */
final class MaintenanceOperations {
    static final List<Operation> ALL = List.of(
            new Operation("purge", 45, 4, life -> purge(life, Place.FOLDER)),
            new Operation("purge the remote", 20, 3, life -> life.hasRemote() && purge(life, Place.REMOTE)),
            new Operation("compact", 20, 2, life -> compact(life, false)),
            new Operation("compact --latest-per-key", 10, 2, life -> compact(life, true)),
            new Operation("erase", 20, 2, life -> erase(life, Place.FOLDER, forgetKey(life))),
            new Operation(
                    "erase in the remote",
                    15,
                    2,
                    life -> life.hasRemote() && erase(life, Place.REMOTE, forgetKey(life))),
            new Operation("erase everywhere", 10, 2, MaintenanceOperations::eraseEverywhere),
            new Operation("truncate", 15, 2, MaintenanceOperations::truncate));

    static final String CHANGED = "maintenance rewrites or drops segments";

    private static final Maintenance MAINTENANCE = new Maintenance(Mode.EXECUTE, bytes -> {});

    private interface Work {
        Outcome on(ArchivedPartition partition) throws IOException;
    }

    private MaintenanceOperations() {}

    static boolean purge(Life life, Place place) {
        boolean bySize = life.oneIn(5);
        boolean dropKeys = life.oneIn(6);
        long before = life.clock.millis()
                - (bySize ? 0 : Duration.ofDays(life.oneIn(4) ? 90 : 7).toMillis());
        Retention retention = bySize
                ? new Retention(0, Long.MIN_VALUE, life.random.nextInt(2000))
                : new Retention(0, before, Long.MAX_VALUE);
        life.say("%s%s", retention, dropKeys ? " --drop-keys" : "");
        Ledger ledger = place.ledger(life);
        BitSet past = ledger.expire(before, dropKeys, life.history);
        if (place == Place.FOLDER && !ledger.knowsRemote) {
            ledger.unsent.or(past);
        }
        return place.change(life, RemoteChange.PURGE, archive -> {
            Maintenance.Purger purger = dropKeys
                    ? (partition, limit) -> MAINTENANCE.purgeWithKeys(partition, retention, limit)
                    : MAINTENANCE.purger(archive, retention);
            if (archive.pushes().isEmpty()) {
                each(life, archive, partition -> purger.purge(partition, Long.MAX_VALUE));
                return;
            }
            try (Remote remote = life.connect()) {
                PurgeLimits limits = remote.purgeLimits(archive);
                each(life, archive, partition -> purger.purge(partition, limits.of(partition)));
            } catch (RemoteException e) {
                life.explain(life.hasRemote() ? life.remote.fault : "the first push has failed", e);
            }
        });
    }

    private static boolean compact(Life life, boolean latestPerKey) {
        if (latestPerKey) {
            life.folder.ledger().thinnedAt = life.clock.millis();
            life.folder.ledger().removed.or(life.history.where(life.history::isReplaced));
        }
        WriterOptions options = WriterOptions.DEFAULTS.withCompression(Compression.NONE);
        return life.sink.onDisk(
                life.folder.ledger().fault,
                () -> each(life, life.folder.disk().open(), partition -> {
                    Outcome thinned = latestPerKey ? MAINTENANCE.keepLatestPerKey(partition) : Outcome.NOTHING;
                    return thinned.plus(MAINTENANCE.compact(partition, options));
                }));
    }

    private static String forgetKey(Life life) {
        String key = "k" + life.random.nextInt(ClusterOperations.KEYS);
        life.say("%s", key);
        ClusterOperations.forget(life, key);
        return key;
    }

    static boolean erase(Life life, Place place, String key) {
        if (place == Place.FOLDER) {
            life.sink.stop();
        }
        Ledger ledger = place.ledger(life);
        BitSet records = life.history.where(record -> record.key().equals(key));
        ledger.removed.or(records);
        ByteBuffer bytes = ByteBuffer.wrap(key.getBytes(UTF_8));
        Set<ModelPartition> found = new HashSet<>();
        boolean done = place.change(
                life,
                RemoteChange.ERASE,
                archive -> each(life, archive, partition -> {
                    Outcome outcome = MAINTENANCE.erase(partition, bytes::equals);
                    assertThat(outcome.held().isEmpty())
                            .as("nothing holds %s", partition)
                            .isTrue();
                    if (outcome.records() > 0) {
                        found.add(life.history.logOf(partition));
                    }
                    return outcome;
                }));
        if (done) {
            ledger.erasures.or(records);
            // What the remote never had is the folder's to erase.
            // So is, as documented, a key that it had purged, and that a topic which is read again brings anew.
            BitSet had = life.history.where(record -> ledger.archived.get(record.id())
                    && (found.contains(record.log())
                            || !ledger.expired.get(record.id())
                            || !life.history.wasEverCompacted(record.topic())));
            ledger.erased.or(place == Place.FOLDER ? records : Ledger.both(records, had));
        }
        return done;
    }

    /** As the docs say. */
    private static boolean eraseEverywhere(Life life) {
        String key = forgetKey(life);
        return erase(life, Place.FOLDER, key)
                && RemoteOperations.push(life)
                && erase(life, Place.REMOTE, key)
                && RemoteOperations.prune(life, Duration.ZERO);
    }

    private static boolean truncate(Life life) {
        life.sink.stop();
        Ledger ledger = life.folder.ledger();
        return life.sink.onDisk(ledger.fault, () -> {
            ModelTopic topic = life.any(life.history.cluster.live.values());
            ArchivedTopic generation =
                    life.folder.disk().open().topic(topic.name).orElse(null);
            if (generation != null) {
                ArchivedPartition partition = life.any(generation.partitions());
                ModelPartition log = life.history.logOf(partition);
                long offset = life.random.nextLong(log.end + 1);
                life.say("%s to offset %d", partition, offset);
                BitSet records = life.history.where(record -> record.log() == log && record.offset() >= offset);
                ledger.truncated.or(records);
                ledger.takeBack(records);
                MAINTENANCE.truncate(partition, offset);
            }
        });
    }

    /** As in the commands, damage to one partition does not keep the others waiting. */
    private static void each(Life life, Archive archive, Work work) throws IOException {
        DamageException damage = null;
        for (ArchivedTopic topic : archive.topics()) {
            for (ArchivedPartition partition : topic.partitions()) {
                try {
                    Outcome outcome = work.on(partition);
                    if (outcome.segments() > 0) {
                        life.say("%s: %d records from %d segments", partition, outcome.records(), outcome.segments());
                        life.count(CHANGED);
                    }
                } catch (DamageException e) {
                    damage = e;
                }
            }
        }
        if (damage != null) {
            throw damage;
        }
    }
}
