package io.logreel.remote.push;

import io.logreel.remote.format.Contents;
import io.logreel.remote.format.Digests;
import io.logreel.remote.format.Drafts;
import io.logreel.remote.format.Extent;
import io.logreel.remote.format.FolderName;
import io.logreel.remote.format.Identity;
import io.logreel.remote.format.Manifest;
import io.logreel.remote.format.Pack;
import io.logreel.remote.format.Recipients;
import io.logreel.remote.format.RemoteFile;
import io.logreel.remote.read.PackCache;
import io.logreel.remote.store.ObjectStore;
import io.logreel.remote.store.RemoteException;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.CommittedFiles.SegmentFiles;
import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.model.CommittedFile;
import java.io.Closeable;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.LongConsumer;
import java.util.function.Predicate;

/** The next version's contents, as they are put together. It sends the bytes that the last version lacks. For one thread. */
final class Upload implements Closeable {
    /** A file's last ranges are sent again with its new bytes while they are smaller than this, so that it keeps few. */
    private static final int SMALL_EXTENT_BYTES = 1 << 20;

    /** Runs before the first write to the remote. */
    interface Preparation {
        void run() throws IOException;
    }

    /** A file that has been checked, with the ranges of it that the remote has. */
    record Planned(String key, CommittedFile file, Pack.Kind kind, long check, List<Extent> kept) {}

    private final Contents before;
    private final Contents next;
    private final Digests digests;
    private final Recipients recipients;
    private final Drafts drafts;
    private final PackWriter packs;
    private final Optional<PackCache> readable;
    private final Preparation preparation;
    private final LongConsumer progress;

    /** The archive's files, by key. */
    private final Map<String, CommittedFile> local = new HashMap<>();

    private boolean prepared;

    Upload(
            ObjectStore store,
            Optional<Manifest> previous,
            Digests digests,
            PushOptions options,
            Preparation preparation) {
        long version = previous.map(manifest -> manifest.version().number()).orElse(0L) + 1;
        this.before = previous.map(Manifest::contents).orElseGet(Contents::empty);
        this.next = before.copy();
        this.digests = digests;
        this.recipients = options.recipients();
        this.drafts = new Drafts(store, version);
        this.packs = new PackWriter(store, version, options, digests, drafts);
        this.readable = previous.filter(any -> !recipients.encrypts())
                .map(manifest -> new PackCache(store, manifest, Identity.NONE));
        this.preparation = preparation;
        this.progress = options.progress();
    }

    Contents before() {
        return before;
    }

    Contents next() {
        return next;
    }

    String idOf(String folder) {
        return digests.folder(folder);
    }

    Digests digests() {
        return digests;
    }

    PackWriter packs() {
        return packs;
    }

    /** Whether the last version has just this file. */
    boolean has(String folderId, CommittedFile file) {
        String key = Contents.keyOf(folderId, file.name());
        RemoteFile old = before.files().get(key);
        return old != null && old.isSameAs(key, file, digests);
    }

    /** Reads through what is new, so that nothing of a folder is sent if any of it is damaged. */
    Planned plan(String folderId, CommittedFile file, Pack.Kind kind) throws IOException {
        String key = Contents.keyOf(folderId, file.name());
        RemoteFile old = before.files().getOrDefault(key, new RemoteFile(0, List.of()));
        if (has(folderId, file)) {
            return new Planned(key, file, kind, old.check(), old.extents());
        }
        boolean appended = old.isStartOf(key, file, digests);
        try (InputStream in = file.open(appended ? old.length() : 0)) {
            in.transferTo(OutputStream.nullOutputStream());
        }
        return new Planned(
                key,
                file,
                kind,
                digests.mask(key, file.length(), file.fingerprint()),
                appended ? old.extents() : List.of());
    }

    /** Sends what is new of the files, and gives them by key. They get into the version through {@link #replace}. */
    Map<String, RemoteFile> send(List<Planned> files) throws IOException {
        Map<String, RemoteFile> sent = new HashMap<>();
        for (Planned planned : files) {
            local.put(planned.key(), planned.file());
            sent.put(
                    planned.key(),
                    new RemoteFile(
                            planned.check(),
                            Extent.endOf(planned.kept()) == planned.file().length()
                                    ? planned.kept()
                                    : sendRest(planned)));
        }
        return sent;
    }

    /** Likewise for a partition's segments, with the name of its folder. */
    Map<String, RemoteFile> sendSegments(String folderId, ArchivedPartition partition, List<SegmentFiles> segments)
            throws IOException {
        List<Planned> planned = new ArrayList<>(List.of(plan(folderId, FolderName.of(partition), Pack.Kind.METADATA)));
        for (SegmentFiles segment : segments) {
            planned.add(plan(folderId, segment.header(), Pack.Kind.METADATA));
            for (CommittedFile file : segment.body()) {
                planned.add(plan(folderId, file, Pack.Kind.RECORDS));
            }
        }
        return send(planned);
    }

    /** Even if it is not pushed, bytes that the version has already can be sent again from it. */
    void offer(String folderId, CommittedFile file) {
        local.put(Contents.keyOf(folderId, file.name()), file);
    }

    void offer(String folderId, ArchivedPartition partition, List<SegmentFiles> segments) {
        offer(folderId, FolderName.of(partition));
        for (SegmentFiles segment : segments) {
            offer(folderId, segment.header());
            segment.body().forEach(file -> offer(folderId, file));
        }
    }

    /** Makes these a folder's files, besides those of the last version that are to stay. */
    void replace(String folderId, Map<String, RemoteFile> files, Predicate<String> staysByName) {
        next.filesIn(folderId)
                .keySet()
                .removeIf(key -> !files.containsKey(key) && !staysByName.test(Contents.nameOf(key)));
        next.files().putAll(files);
    }

    /** Whether the bytes of this file can be had, to send them again. A writer cannot read encrypted packs. */
    boolean canResend(String key) {
        return readable.isPresent() || local.containsKey(key);
    }

    /** Writes the range again if its very bytes can be had, and else keeps it where it is. */
    void resend(String key, Extent extent, PackWriter.Output out) throws IOException {
        prepare();
        byte[] bytes = readLocal(key, extent).orElse(null);
        if (bytes == null) {
            bytes = readRemote(extent).orElse(null);
        }
        if (bytes == null) {
            out.keep(extent);
        } else {
            out.write(bytes);
            progress.accept(0);
        }
    }

    /** Waits until all packs are stored. Returns how many bytes they have. */
    long finish() throws IOException {
        prepare();
        Map<String, Pack> sent = packs.finish();
        next.packs().putAll(drafts.packs());
        next.packs().putAll(sent);
        next.dropUnusedPacks();
        return sent.values().stream().mapToLong(pack -> pack.object().size()).sum();
    }

    @Override
    public void close() throws IOException {
        try (PackCache cache = readable.orElse(null)) {
            packs.close();
        }
    }

    private List<Extent> sendRest(Planned planned) throws IOException {
        prepare();
        PackWriter.Output out = packs.output(planned.key(), planned.kind());
        int length = planned.file().length();
        int keep = planned.kept().size();
        for (int joined = length - Extent.endOf(planned.kept());
                keep > 0
                        && joined < SMALL_EXTENT_BYTES
                        && planned.kept().get(keep - 1).length() <= 2 * joined;
                keep--) {
            joined += planned.kept().get(keep - 1).length();
        }
        planned.kept().subList(0, keep).forEach(out::keep);
        for (Extent extent : planned.kept().subList(keep, planned.kept().size())) {
            resend(planned.key(), extent, out);
        }
        try (InputStream in = planned.file().open(out.length())) {
            for (int at = out.length(); at < length; at = out.length()) {
                Extent drafted = drafts.next(planned.key(), at)
                        .filter(extent -> extent.to() <= length && !isHeader(planned.key()))
                        .orElse(null);
                if (drafted == null || drafted.from() > at) {
                    out.write(in, Math.min(packs.packSize(), (drafted == null ? length : drafted.from()) - at));
                } else {
                    byte[] bytes = new byte[drafted.length()];
                    new DataInputStream(in).readFully(bytes);
                    if (digests.matches(planned.key(), drafted, bytes)) {
                        out.keep(drafted);
                    } else {
                        out.write(bytes);
                    }
                }
                progress.accept(out.length() - at);
            }
        }
        return out.extents();
    }

    private Optional<byte[]> readLocal(String key, Extent extent) throws IOException {
        CommittedFile file = local.get(key);
        try {
            return file == null || file.length() < extent.to() || isAnotherHeader(key, file)
                    ? Optional.empty()
                    : Optional.of(file.readUnchecked(extent.from(), extent.length()))
                            .filter(bytes -> digests.matches(key, extent, bytes));
        } catch (ArchiveException changedOrDamaged) {
            return Optional.empty();
        }
    }

    private boolean isAnotherHeader(String key, CommittedFile file) {
        RemoteFile wanted = next.files().get(key);
        return isHeader(key) && (wanted == null || !wanted.isSameAs(key, file, digests));
    }

    /** A segment's header ends with its own CRC, which leaves an extent's check only 16 bits to tell two of them apart. */
    private static boolean isHeader(String key) {
        return key.endsWith(".conf");
    }

    private Optional<byte[]> readRemote(Extent extent) throws IOException {
        if (readable.isEmpty()) {
            return Optional.empty();
        }
        try {
            byte[] bytes = new byte[extent.length()];
            readable.get().read(extent, 0, bytes, 0, bytes.length);
            return Optional.of(bytes);
        } catch (RemoteException reportedByVerify) {
            return Optional.empty();
        }
    }

    private void prepare() throws IOException {
        if (!prepared) {
            prepared = true;
            preparation.run();
            drafts.load(recipients);
        }
    }
}
