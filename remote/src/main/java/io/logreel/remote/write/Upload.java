package io.logreel.remote.write;

import static java.util.Objects.requireNonNull;

import io.logreel.remote.format.Contents;
import io.logreel.remote.format.Digests;
import io.logreel.remote.format.Floor;
import io.logreel.remote.format.Folder;
import io.logreel.remote.format.FolderDiff;
import io.logreel.remote.format.FolderName;
import io.logreel.remote.format.FolderParser;
import io.logreel.remote.format.Layer;
import io.logreel.remote.format.Manifest;
import io.logreel.remote.format.RemoteAccess;
import io.logreel.remote.format.Run;
import io.logreel.remote.format.StoredObject;
import io.logreel.remote.format.Version;
import io.logreel.remote.read.History;
import io.logreel.remote.store.DamagedObjectException;
import io.logreel.storage.model.CommittedFile;
import io.logreel.storage.model.OffsetRange;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/** One writer's changes to a version, as they are put together, and until they are the next one. For one thread. */
public final class Upload implements Closeable {
    /** Folders wait for their blocks to fill, up to this many files together. Then they are held as text. */
    private static final int MAX_WAITING_FILES = 20_000;

    /** Runs before something is written to the remote. */
    public interface Preparation {
        void run() throws IOException;
    }

    /**
     * What kind of version it makes.
     *
     * @param madeBy as in {@link Version}
     * @param endsOtherPushes see {@link Floor}
     */
    public record Terms(String madeBy, boolean isHome, boolean endsOtherPushes) {
        /** Maintenance of older segments would never find a busy partition unchanged, and need not. */
        boolean isBesideWriters() {
            return isHome && !madeBy.equals(Version.PUSH);
        }
    }

    /** @param bytes and {@code segments} are what the folder has gained */
    private record Change(String diff, long bytes, long segments) {}

    private final RemoteAccess remote;
    private final History history;
    private final Digests digests;
    private final PushOptions options;
    private final long number;
    private final Drafts drafts;
    private final PackWriter packs;
    private final FileSender sender;
    private final Folding folding;
    private final Mover mover;
    private final Map<String, Folder> waiting = new LinkedHashMap<>();
    private final SortedMap<String, Change> changes = new TreeMap<>();
    private Contents base;
    private long waitingFiles;
    private boolean resumes;

    /** @param preparation runs before the first write */
    public Upload(
            RemoteAccess remote,
            Contents base,
            History history,
            Digests digests,
            PushOptions options,
            Preparation preparation) {
        this.remote = remote;
        this.base = base;
        this.history = history;
        this.digests = digests;
        this.options = options;
        this.number = base.manifest().number() + 1;
        this.drafts = new Drafts(remote.store(), number);
        this.packs = new PackWriter(remote.store(), number, options, digests, drafts, () -> {
            preparation.run();
            if (resumes) {
                drafts.load(options.recipients());
            }
        });
        this.sender = new FileSender(packs, digests, drafts);
        this.folding = new Folding(packs);
        this.mover = new Mover(packs, sender, history, digests);
    }

    /** Has it keep what an earlier push for the same version has sent, and leave {@link Drafts} for a later one. */
    public Upload resuming() {
        resumes = true;
        return this;
    }

    public Contents base() {
        return base;
    }

    public Digests digests() {
        return digests;
    }

    public History history() {
        return history;
    }

    public FileSender sender() {
        return sender;
    }

    public Mover mover() {
        return mover;
    }

    public String idOf(FolderName folder) {
        return digests.folder(folder.path());
    }

    /** Whether the base has just this file. */
    public boolean has(String id, CommittedFile file) throws IOException {
        return base.folder(id).has(id, file, digests);
    }

    /** As the next version has it so far. Its new nodes can be read once they are {@link #flush}ed. */
    public Folder next(String id) throws IOException {
        Folder folder = waiting.get(id);
        if (folder != null) {
            return folder;
        }
        Change change = changes.get(id);
        return change == null
                ? base.folder(id)
                : FolderParser.apply(
                        storedBefore(id), change.diff(), remote.url().toString());
    }

    /** The folder may have segments unfolded. */
    public void put(String id, Folder folder) throws IOException {
        Folder before = base.folder(id);
        Folder after = foldedAsBefore(before, folder);
        changes.remove(id);
        waiting.remove(id);
        if (!after.equals(before)) {
            await(id, after);
        }
    }

    /** Sends these files, and puts them into their folder beside its others. */
    public void add(FolderName folder, List<? extends CommittedFile> files) throws IOException {
        String id = idOf(folder);
        Folder old = next(id);
        put(
                id,
                old.plus(sender.send(
                        id,
                        old,
                        Stream.concat(Stream.of(folder), files.stream()).toList())));
    }

    /** Without the segments that end at or below this. It reads only the nodes that the offset falls in. */
    public Folder purged(Folder folder, long start) throws IOException {
        List<Run> runs = new ArrayList<>();
        for (Run run : folder.runs()) {
            if (run.offsets().from() >= start) {
                runs.add(run);
            } else if (run.offsets().to() > start) {
                Folder node = history.open(run);
                runs.addAll(
                        node.runs().isEmpty()
                                ? List.of(folding.leaf(
                                        node,
                                        new OffsetRange(start, run.offsets().to())))
                                : purged(node, start).runs());
            }
        }
        return folder.with(
                runs,
                folder.without(name -> Folder.baseOf(name) >= 0 && Folder.baseOf(name) < start)
                        .files());
    }

    public boolean hasChanges() {
        return !waiting.isEmpty() || !changes.isEmpty();
    }

    /** Of all folders in the next version. */
    public NavigableSet<String> ids() throws IOException {
        NavigableSet<String> ids = base.ids();
        ids.addAll(waiting.keySet());
        ids.addAll(changes.keySet());
        return ids;
    }

    /** Waits until all that was sent is stored. */
    public void flush() throws IOException {
        settle();
        packs.flush();
    }

    public boolean hasSent(String pack) {
        return packs.isOwn(pack);
    }

    /** With those that are being filled. */
    public int sentPacks() {
        return packs.count();
    }

    public long sentBytes() {
        return packs.sentBytes();
    }

    /**
     * Empty if another writer has changed one of its folders first, or its objects may have been pruned.
     *
     * @param beforeVersion runs when only the manifest is left to write
     */
    public Optional<Manifest> commit(Terms terms, Preparation beforeVersion) throws IOException {
        packs.prepare();
        for (String id : base.isStored() ? Set.<String>of() : base.ids()) {
            if (!changes.containsKey(id) && !waiting.containsKey(id)) {
                await(id, base.folder(id));
            }
        }
        flush();
        Layer.Builder own = new Layer.Builder();
        changes.forEach((id, change) -> own.add(id, change.diff()));
        List<StoredObject> layer =
                changes.isEmpty() ? List.of() : List.of(remote.versions().write(number, own.toBytes()));
        LayerMerge merge = base.isStored() ? LayerMerge.of(base, remote.versions(), number) : LayerMerge.NONE;
        beforeVersion.run();
        VersionRace.Fence fence = (id, before, now) -> now.equals(before)
                || (terms.isBesideWriters()
                        && FolderDiff.areApart(
                                requireNonNull(changes.get(id)).diff(), FolderDiff.between(before, now)));
        Optional<Manifest> made = new VersionRace(remote, base, changes.keySet(), fence, number)
                .run(last -> manifestAfter(last, terms, merge, layer));
        if (made.isPresent()) {
            remote.versions().remember(made.get());
        }
        return made;
    }

    /**
     * After a commit that has failed, takes a later version as its base, and keeps the packs that it has sent. It drops its
     * changes to the folders that differ there.
     *
     * @return those folders; empty if it cannot go on from that version
     */
    public Optional<Set<String>> rebase(Contents later) throws IOException {
        if (!base.isStored()
                || !later.isStored()
                || later.manifest().floor().number() > number
                || !later.version().archive().equals(base.version().archive())) {
            return Optional.empty();
        }
        Set<String> differing = new HashSet<>();
        for (String id : changes.keySet()) {
            if (!later.folder(id).equals(base.folder(id))) {
                differing.add(id);
            }
        }
        changes.keySet().removeAll(differing);
        base = later;
        return Optional.of(differing);
    }

    @Override
    public void close() {
        packs.close();
    }

    private void await(String id, Folder folder) throws IOException {
        waiting.put(id, folder);
        waitingFiles += folder.files().size();
        if (waitingFiles > MAX_WAITING_FILES) {
            settle();
        }
    }

    private void settle() throws IOException {
        packs.closeBlocks();
        for (Map.Entry<String, Folder> folder : waiting.entrySet()) {
            Folder before = storedBefore(folder.getKey());
            Folder after = folding.fold(folder.getValue());
            changes.put(
                    folder.getKey(),
                    new Change(
                            FolderDiff.between(before, after),
                            after.bytes() - before.bytes(),
                            after.segments() - before.segments()));
        }
        waiting.clear();
        waitingFiles = 0;
    }

    private Folder storedBefore(String id) throws IOException {
        return base.isStored() ? base.folder(id) : Folder.EMPTY;
    }

    /** Segments that were unfolded only to be looked at go back into the nodes that they came from. */
    private Folder foldedAsBefore(Folder before, Folder after) throws IOException {
        if (after.foldedEnd() >= before.foldedEnd()
                || after.start() != before.start()
                || !after.bases().contains(before.foldedEnd())) {
            return after;
        }
        try {
            Folder unfolded = history.unfold(before, after.foldedEnd());
            OffsetRange folded = new OffsetRange(0, before.foldedEnd());
            return unfolded.runs().equals(after.runs())
                            && unfolded.segmentFiles(folded).equals(after.segmentFiles(folded))
                    ? after.with(
                            before.runs(),
                            after.without(name -> folded.contains(Folder.baseOf(name)))
                                    .files())
                    : after;
        } catch (DamagedObjectException replacedByThis) {
            return after;
        }
    }

    private Manifest manifestAfter(Manifest last, Terms terms, LayerMerge merge, List<StoredObject> layer) {
        Manifest below = base.isStored() ? last : Manifest.NONE;
        Version version = new Version(
                last.number() + 1,
                Math.max(remote.clock().millis(), last.version().time()),
                terms.madeBy(),
                below.version().bytes()
                        + changes.values().stream().mapToLong(Change::bytes).sum(),
                Digests.randomId(),
                last.version().id(),
                digests.archive(),
                options.recipients());
        return new Manifest(
                version,
                Manifest.FORMAT,
                terms.endsOtherPushes() || !base.isStored()
                        ? Floor.after(version)
                        : last.floor().in(version),
                terms.isHome(),
                below.segments()
                        + changes.values().stream().mapToLong(Change::segments).sum(),
                Stream.concat(merge.applyTo(below.indexes()).stream(), layer.stream())
                        .toList());
    }
}
