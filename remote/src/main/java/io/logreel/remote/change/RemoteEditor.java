package io.logreel.remote.change;

import io.logreel.remote.format.Contents;
import io.logreel.remote.format.Folder;
import io.logreel.remote.format.FolderName;
import io.logreel.remote.format.Manifest;
import io.logreel.remote.format.Owner;
import io.logreel.remote.format.PartitionNotes;
import io.logreel.remote.format.RemoteAccess;
import io.logreel.remote.read.RemoteArchive;
import io.logreel.remote.store.RemoteException;
import io.logreel.remote.store.Workers;
import io.logreel.remote.write.PushOptions;
import io.logreel.remote.write.PushResult;
import io.logreel.remote.write.Upload;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.PartitionEnd;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.LongConsumer;
import java.util.function.Predicate;

/** Makes versions with what maintenance has changed. Where writers come between, it does those folders again on top of theirs. */
public final class RemoteEditor {
    private static final int UPLOADS = 3;
    private static final int ROUNDS = 50;

    /** Puts its changes into an upload, for the folders that pass the test. */
    private interface Work {
        void run(Predicate<String> folders) throws IOException;
    }

    private final RemoteAccess remote;
    private final RemoteArchive edited;
    private final LongConsumer progress;

    public RemoteEditor(RemoteAccess remote, RemoteArchive edited, LongConsumer progress) {
        this.remote = remote;
        this.edited = edited;
        this.progress = progress;
    }

    public PushResult commit(RemoteChange change) throws IOException {
        return run(change.command(), change == RemoteChange.ERASE, upload -> {
            List<PartitionEdit> edits = new ArrayList<>();
            for (String path : edited.changedFolders()) {
                Partitions.at(edited.archive(), path)
                        .ifPresent(partition -> edits.add(new PartitionEdit(edited, partition, change)));
            }
            List<PackCleaning> cleaning = new ArrayList<>();
            return folders -> {
                Archive latest = edited.unchanged(upload.base());
                for (PartitionEdit edit : edits) {
                    if (folders.test(edit.id())) {
                        edit.applyTo(upload, latest);
                    }
                }
                if (change == RemoteChange.ERASE) {
                    if (cleaning.isEmpty()) {
                        cleaning.add(new PackCleaning(
                                upload,
                                remote.store(),
                                lastToClean(upload.base().manifest())));
                    }
                    cleaning.get(0).run(folders);
                }
            };
        });
    }

    /**
     * Where the remote is the archive, ends these partitions' active segments, so that an erase can rewrite them while their
     * writers go on. Those find themselves fenced, and read again from Kafka what they had not pushed, which may
     * have the keys. So it changes every partition, even one with no record. The version that is open becomes the latest.
     */
    public void closeSegments(List<ArchivedPartition> partitions) throws IOException {
        if (!edited.contents().manifest().isHome()) {
            return;
        }
        run(RemoteChange.ERASE.command(), false, upload -> folders -> {
            Archive latest = edited.unchanged(upload.base());
            for (ArchivedPartition partition : partitions) {
                String id = upload.idOf(FolderName.of(partition));
                if (folders.test(id)) {
                    closeSegment(upload, id, new PartitionEnd(Partitions.in(latest, partition)));
                }
            }
        });
        edited.moveTo(remote.versions().readLatest());
    }

    /**
     * Tasks send only their active segments, and an erase fails if one that it has rewritten has grown. A folder's push or another
     * erase may have moved older records, and either raises the floor.
     */
    private long lastToClean(Manifest latest) {
        long read = edited.version().number();
        return latest.isHome() && latest.floor().number() <= read + 1 ? read : Long.MAX_VALUE;
    }

    private static void closeSegment(Upload upload, String id, PartitionEnd end) throws IOException {
        Folder now = upload.next(id);
        PartitionNotes.End noted = now.notes().end();
        if (now.lastHeader() == 0 && !now.isEmpty()) {
            // With no header to replace, only its state at the last push can tell its writer.
            upload.put(
                    id, now.with(now.notes().with(new PartitionNotes.End(0, 0, noted.sincePush() + 1, noted.last()))));
        } else if (!now.isEmpty()) {
            upload.put(
                    id,
                    now.plus(upload.sender()
                                    .send(id, now, end.closingHeader().stream().toList()))
                            .plus(upload.sender().sendSegments(id, Folder.EMPTY, List.of(end.nextSegment())))
                            .with(now.notes().with(new PartitionNotes.End(end.offset(), 0, 0, noted.last()))));
        }
    }

    /** Whether a prune would spare packs for the sake of pushes in progress. They may hold records that a purge has dropped. */
    private static boolean keepsUnusedPacks(Manifest latest) {
        return latest.isHome() && latest.floor().number() <= latest.number();
    }

    private PushResult run(String madeBy, boolean endsOtherPushes, Workers.ItemJob<Upload, Work> plan)
            throws IOException {
        Owner owner = Owner.of(edited.version());
        for (int attempt = 0; attempt < UPLOADS; attempt++) {
            Contents base = remote.versions().readLatest();
            owner.checkIs(Owner.of(base.version()), remote.store());
            try (Upload upload = new Upload(
                    remote,
                    base,
                    edited.history(),
                    edited.digests(),
                    new PushOptions(base.version().recipients(), false, progress),
                    () -> owner.claim(remote.store()))) {
                Work work = plan.run(upload);
                work.run(any -> true);
                for (int round = 0; round < ROUNDS; round++) {
                    if (!upload.hasChanges()
                            && !(endsOtherPushes
                                    && keepsUnusedPacks(upload.base().manifest()))) {
                        return new PushResult(upload.base().version(), false, 0, List.of(), List.of());
                    }
                    Manifest made = upload.commit(
                                    new Upload.Terms(
                                            madeBy, upload.base().manifest().isHome(), endsOtherPushes),
                                    () -> {})
                            .orElse(null);
                    if (made != null) {
                        return new PushResult(made.version(), true, upload.sentBytes(), List.of(), List.of());
                    }
                    Set<String> again =
                            upload.rebase(remote.versions().readLatest()).orElse(null);
                    if (again == null) {
                        break;
                    }
                    work.run(again::contains);
                }
            }
        }
        throw new RemoteException("Pushes to " + remote.url()
                + " keep coming in between, so NOTHING was changed. Stop what pushes to it, and run this again.");
    }
}
