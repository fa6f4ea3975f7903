package io.logreel.remote.write;

import io.logreel.remote.format.Folder;
import io.logreel.remote.store.DamagedObjectException;
import io.logreel.remote.store.ObjectStore;
import io.logreel.storage.CommittedFiles;
import io.logreel.storage.model.CommittedFile;
import java.io.IOException;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * Sends again, from the writer's own files, what is in packs that are lost or are encrypted to earlier keys. For one thread,
 * and one upload.
 */
public final class Resending {
    private static final int NAMED_PACKS = 10;

    private final Upload upload;
    private final Set<String> packs;
    private final Set<String> packsForMetadata;

    /** By folder and name. */
    private final Map<String, Map<String, CommittedFile>> own = new LinkedHashMap<>();

    public Resending(Upload upload, Set<String> packs) {
        this(upload, packs, Set.of());
    }

    /** @param exceptLogs further packs, in which the logs stay */
    public Resending(Upload upload, Set<String> packs, Set<String> exceptLogs) {
        this.upload = upload;
        this.packs = packs;
        this.packsForMetadata = new HashSet<>(packs);
        packsForMetadata.addAll(exceptLogs);
    }

    public static String urlsOf(ObjectStore store, Collection<String> packs) {
        return packs.stream().limit(NAMED_PACKS).map(store::urlOf).collect(Collectors.joining(", "))
                + (packs.size() > NAMED_PACKS ? " and " + (packs.size() - NAMED_PACKS) + " more" : "");
    }

    /** Even if they are not pushed, bytes that the version has already can be sent again from them. */
    public void offer(String id, Collection<? extends CommittedFile> files) {
        if (!packsForMetadata.isEmpty()) {
            files.forEach(
                    file -> own.computeIfAbsent(id, any -> new HashMap<>()).put(file.name(), file));
        }
    }

    public void offerSegments(String id, List<CommittedFiles.SegmentFiles> segments) {
        for (CommittedFiles.SegmentFiles segment : segments) {
            offer(id, List.of(segment.header()));
            offer(id, segment.body());
        }
    }

    /** After all other changes. */
    public void run() throws IOException {
        if (own.isEmpty()) {
            return;
        }
        upload.flush();
        for (Map.Entry<String, Map<String, CommittedFile>> files : own.entrySet()) {
            String id = files.getKey();
            long from = files.getValue().keySet().stream()
                    .mapToLong(Folder::baseOf)
                    .filter(base -> base >= 0)
                    .min()
                    .orElse(Long.MAX_VALUE);
            Folder folder = upload.next(id);
            try {
                folder = upload.history().unfold(folder, from);
            } catch (DamagedObjectException namedAmongTheLost) {
                // What is not folded can still be sent.
            }
            Mover mover = upload.mover();
            Mover.Source source = mover.local(id, files.getValue());
            Folder logs = folder.without(name -> !name.endsWith(Folder.LOG));
            Folder metadata = folder.without(logs.files()::containsKey);
            Folder moved = mover.move(id, logs, packs, source)
                    .plus(mover.move(id, metadata, packsForMetadata, source).files());
            if (!moved.equals(folder)) {
                upload.put(id, moved);
            }
        }
        upload.flush();
    }
}
