package io.logreel.remote.home;

import io.logreel.remote.format.Contents;
import io.logreel.remote.format.Digests;
import io.logreel.remote.format.Folder;
import io.logreel.remote.format.FolderName;
import io.logreel.remote.format.RemoteFile;
import io.logreel.remote.read.NeededPacks;
import io.logreel.remote.read.PackCheck;
import io.logreel.remote.read.RemoteArchive;
import io.logreel.remote.store.DamagedObjectException;
import io.logreel.remote.store.RemoteException;
import io.logreel.remote.store.Workers;
import io.logreel.remote.write.Resending;
import io.logreel.remote.write.Upload;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.Maintenance;
import io.logreel.storage.home.Home;
import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.Retention;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** All that one writer does with a remote that is the archive. Each call makes its requests itself. For one thread. */
final class TailWriter {
    private static final int ATTEMPTS = 5;
    private static final Duration KEPT_IDLE = Duration.ofMinutes(1);
    private static final Duration MIN_CHECK_PAUSE = Duration.ofSeconds(30);

    private final LiveArchive remote;
    private final Tails tails;
    private final WriterOptions options;
    private final PackCheck packs = new PackCheck();
    private Folder schemas = Folder.EMPTY;
    private long expiredAt = -1;
    private final AtomicInteger schemaEpoch = new AtomicInteger();
    private volatile String lostPacks = "";
    private volatile String notPushed = "";

    /** @param options for the retention and the warnings */
    TailWriter(LiveArchive remote, Tails tails, WriterOptions options) {
        this.remote = remote;
        this.tails = tails;
        this.options = options;
    }

    /** See {@link RemoteHome#schemaEpoch}. */
    int schemaEpoch() {
        return schemaEpoch.get();
    }

    /** A sentence, if the remote has lost packs of its partitions that it cannot send again, or one cannot be pushed. */
    String problem() {
        return notPushed.isEmpty() ? lostPacks : notPushed;
    }

    /** Returns why some of the partitions that are wanted cannot be had, if that is so. */
    Optional<RemoteException> takeOver() throws IOException {
        remote.refresh();
        follow();
        List<Home.Wanted> wanted = tails.takeWanted();
        // Only the generation that has ended says whether the next reads it again. A restore needs that, or takes both.
        if (wanted.stream().anyMatch(partition -> partition.afterGeneration() > 0)) {
            push();
            remote.refresh();
            follow();
        }
        return new Takeover(remote, tails).run(wanted);
    }

    /** Makes versions with all that the tails have committed, unless they have nothing new. */
    void push() throws IOException {
        long now = remote.remote().clock().millis();
        Set<Tail> idle =
                tails.list().stream().filter(tail -> tail.isIdleFor(KEPT_IDLE)).collect(Collectors.toSet());
        boolean checks = packs.isDue(now) && Math.abs(now - packs.checkedAt()) >= MIN_CHECK_PAUSE.toMillis();
        if (checks) {
            remote.readAgain()
                    .ifPresent(damage -> options.warnings().accept(damage + " A new version has taken its place."));
            findLostPacks(now);
        }
        Set<String> lost = checks ? packs.lost() : Set.of();
        List<Tail> left = new ArrayList<>(tails.list());
        List<String> leftOut = new ArrayList<>();
        boolean fresh = checks;
        do {
            TailPush done = inUpload(lost, fresh, push -> push.addSome(left, options.segmentAge()));
            leftOut.addAll(done.leftOut());
            List<Tail> passed = left.subList(0, done.passed());
            for (Tail tail : passed) {
                tail.deletePushed(remote.disk());
            }
            passed.clear();
            fresh = false;
        } while (!left.isEmpty());
        notPushed = leftOut.stream().findFirst().orElse("");
        if (checks) {
            reportLostPacks(lost, now);
        }
        // One that was claimed again meanwhile is no longer idle.
        delete(tail -> idle.contains(tail) && tail.isIdleFor(KEPT_IDLE));
        expireIfDue(now);
    }

    private interface Changes {
        void addTo(TailPush push) throws IOException;
    }

    /** @param fresh whether the remote has just been read */
    private TailPush inUpload(Set<String> lost, boolean fresh, Changes changes) throws IOException {
        for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
            if (attempt > 0 || !fresh) {
                remote.refresh();
            }
            follow();
            try (Upload upload = remote.upload()) {
                Resending resending = new Resending(upload, lost);
                TailPush push =
                        new TailPush(upload, remote.archive(), remote.disk().archive(), resending);
                changes.addTo(push);
                // A prune deletes what only earlier versions need.
                if (attempt == 0 && notPushed.isEmpty() && !push.leftOut().isEmpty()) {
                    continue;
                }
                resending.run();
                push.reached().forEach(Tail::attempt);
                if (!upload.hasChanges() || remote.commit(upload)) {
                    push.reached().forEach(Tail::confirm);
                    return push;
                }
            } catch (DamagedObjectException e) {
                // A prune deletes what only earlier versions need.
                if (remote.remote().versions().latestNumber()
                                == remote.version().version().number()
                        || attempt == ATTEMPTS - 1) {
                    throw e;
                }
            }
        }
        throw new RemoteException("Other writers keep changing the same partitions in "
                + remote.remote().url() + " first. Let only one sink archive each topic there.");
    }

    /** Takes in what other writers have done. */
    private void follow() throws IOException {
        followSchemas();
        Contents contents = remote.version().contents();
        Digests digests = remote.version().digests();
        Map<String, Boolean> sameTopic = new HashMap<>();
        for (Tail tail : unfenced()) {
            ArchivedTopic topic = tail.partition().topic();
            if (!sameTopic.containsKey(topic.toString())) {
                sameTopic.put(topic.toString(), followTopic(topic, contents, digests));
            }
            tail.follow(
                    sameTopic.getOrDefault(topic.toString(), false)
                            ? contents.folder(digests.folder(
                                    FolderName.of(tail.partition()).path()))
                            : Folder.EMPTY);
        }
        delete(Tail::isFenced);
    }

    /** False if the remote has another topic in its folder by now. The writer's monitor looks for a later generation on its disk. */
    private boolean followTopic(ArchivedTopic topic, Contents contents, Digests digests) throws IOException {
        ArchivedTopic next = remote.archive()
                .committedFiles()
                .generation(topic.name() + "~" + (topic.generation() + 1))
                .orElse(null);
        if (next != null) {
            remote.disk().copyOf(next);
        }
        String id = digests.folder(FolderName.of(topic).path());
        return contents.folder(id).has(id, FolderName.of(topic), digests);
    }

    /** Two schemas can have one fingerprint. The first in the remote keeps it, and records that have the other are read again. */
    private void followSchemas() throws IOException {
        Folder now =
                remote.version().contents().folder(remote.version().digests().folder(FolderName.SCHEMAS.path()));
        for (Map.Entry<String, RemoteFile> file : now.files().entrySet()) {
            if (file.getKey().endsWith(".avsc")
                    && !file.getValue().isSameAs(schemas.files().get(file.getKey()))) {
                long fingerprint = HexFormat.fromHexDigitsToLong(file.getKey(), 0, 16);
                String text = remote.archive()
                        .schema(fingerprint)
                        .orElseThrow(() -> new RemoteException(remote.remote().url() + " has the schema "
                                + file.getKey() + ", and does not list it."));
                while (!remote.disk().archive().keepSchema(fingerprint, text).equals(text)) {
                    tails.list().forEach(Tail::fence);
                    remote.disk().forgetSchema(fingerprint);
                    schemaEpoch.incrementAndGet();
                }
            }
        }
        schemas = now;
    }

    private void findLostPacks(long now) throws IOException {
        RemoteArchive version = remote.version();
        NeededPacks needed = new NeededPacks(version.history());
        // In a large remote only the last segments, or the push would wait for a request or more for each of the
        // others.
        OffsetRange offsets =
                PackCheck.isSmall(version.contents()) ? OffsetRange.ALL : OffsetRange.startingAt(Long.MAX_VALUE - 1);
        Workers.map(
                unfenced(),
                tail -> needed.add(
                        version.contents()
                                .folder(version.digests()
                                        .folder(FolderName.of(tail.partition()).path())),
                        offsets));
        packs.run(remote.remote().store(), version.contents(), needed, now);
    }

    /** Those that the latest version does without were sent again, or pruned. */
    private void reportLostPacks(Set<String> lost, long now) throws IOException {
        if (!lost.isEmpty()) {
            remote.refresh();
            findLostPacks(now);
        }
        Set<String> still = new TreeSet<>(lost);
        still.retainAll(packs.lost());
        lostPacks = still.isEmpty()
                ? ""
                : "The remote has lost " + Resending.urlsOf(remote.remote().store(), still)
                        + ", with bytes that this writer cannot send again. Put a copy back if there is one. 'logreel verify' on the remote names what is affected.";
    }

    private void expireIfDue(long now) throws IOException {
        long age = options.retentionAge().map(Duration::toMillis).orElse(Long.MAX_VALUE);
        long pause = Math.min(
                age / 20,
                Duration.ofMinutes(options.retentionBytes() < Long.MAX_VALUE ? 0 : 60)
                        .toMillis());
        if ((age == Long.MAX_VALUE && options.retentionBytes() == Long.MAX_VALUE)
                || (expiredAt >= 0 && Math.abs(now - expiredAt) < pause)) {
            return;
        }
        expiredAt = now;
        Retention retention = new Retention(0, now - age, options.retentionBytes());
        try {
            inUpload(Set.of(), false, push -> {
                Maintenance.DropLimits limits = Maintenance.dropLimits(remote.archive(), retention);
                for (Tail tail : unfenced()) {
                    if (tail.isHeld()) {
                        push.expire(tail, retention, limits);
                    }
                }
            });
        } catch (RemoteException | ArchiveException keepingTooMuchLosesNothing) {
            options.warnings()
                    .accept("Cannot apply the retention to " + remote.remote().url() + " for now. "
                            + keepingTooMuchLosesNothing.getMessage());
        }
    }

    private void delete(Predicate<Tail> done) throws IOException {
        for (Tail tail : tails.remove(done)) {
            remote.disk().delete(tail.partition());
        }
    }

    private List<Tail> unfenced() {
        return tails.list().stream().filter(tail -> !tail.isFenced()).toList();
    }
}
