package io.logreel.remote.write;

import io.logreel.remote.format.Digests;
import io.logreel.remote.format.Extent;
import io.logreel.remote.format.Folder;
import io.logreel.remote.format.RemoteFile;
import io.logreel.remote.read.History;
import io.logreel.remote.store.DamagedObjectException;
import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.model.CommittedFile;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Sends again what files have in some packs, as far as its very bytes can be had. For one thread. */
public final class Mover {
    /** Where an extent's bytes can be had. */
    public interface Source {
        Optional<ByteBuffer> bytesOf(String name, RemoteFile file, Extent extent) throws IOException;

        /** All of a file of which the remote has lost something. Empty if it is to stay as it is. */
        default Optional<CommittedFile> inPlaceOf(String name, RemoteFile file, DamagedObjectException cause)
                throws DamagedObjectException {
            throw cause;
        }
    }

    private record Moved(String key, Extent extent) {}

    private final PackWriter packs;
    private final FileSender sender;
    private final History history;
    private final Digests digests;

    /** So that work which is done again, after another writer's version, sends nothing again. */
    private final Map<Moved, List<Extent>> moved = new HashMap<>();

    Mover(PackWriter packs, FileSender sender, History history, Digests digests) {
        this.packs = packs;
        this.sender = sender;
        this.history = history;
        this.digests = digests;
    }

    /** @param files the archive's, by name */
    public Source local(String id, Map<String, CommittedFile> files) {
        return new Source() {
            @Override
            public Optional<ByteBuffer> bytesOf(String name, RemoteFile file, Extent extent) throws IOException {
                // A header ends with its own CRC, which leaves an extent's check only 16 bits to tell two of them
                // apart.
                CommittedFile own =
                        name.endsWith(Folder.HEADER) ? whole(name, file).orElse(null) : files.get(name);
                return own == null
                        ? Optional.empty()
                        : sender.bytesOf(Folder.keyOf(id, name), own, extent).map(ByteBuffer::wrap);
            }

            @Override
            public Optional<CommittedFile> inPlaceOf(String name, RemoteFile file, DamagedObjectException cause) {
                return whole(name, file);
            }

            private Optional<CommittedFile> whole(String name, RemoteFile file) {
                return Optional.ofNullable(files.get(name))
                        .filter(own ->
                                file.isSameAs(Folder.keyOf(id, name), own, digests) || continues(name, file, own));
            }

            private boolean continues(String name, RemoteFile file, CommittedFile own) {
                try {
                    return file.isStartOf(Folder.keyOf(id, name), own, digests);
                } catch (IOException damaged) {
                    return false;
                }
            }
        };
    }

    /** The remote itself, which the writer must be able to read. */
    public Source remote(String id) {
        return (name, file, extent) -> Optional.of(history.blocks().read(Folder.keyOf(id, name), extent, digests));
    }

    /** Of the files that are not folded. All blocks of the folder must be stored. */
    public Folder move(String id, Folder folder, Set<String> from, Source source) throws IOException {
        Map<String, RemoteFile> changed = new HashMap<>();
        for (Map.Entry<String, RemoteFile> file : folder.files().entrySet()) {
            String name = file.getKey();
            try {
                if (history.anyIn(Map.of(name, file.getValue()), from)) {
                    changed.put(name, move(Folder.keyOf(id, name), name, file.getValue(), from, source));
                }
            } catch (DamagedObjectException e) {
                CommittedFile whole = source.inPlaceOf(name, file.getValue(), e).orElse(null);
                if (whole == null) {
                    continue;
                }
                try (InputStream in = whole.open(0)) {
                    changed.put(
                            name,
                            file.getValue()
                                    .with(packs.write(
                                            Folder.keyOf(id, name),
                                            laneOf(name),
                                            0,
                                            in,
                                            file.getValue().length())));
                } catch (ArchiveException damagedToo) {
                    // It stays as it is.
                }
            }
        }
        return folder.plus(changed);
    }

    private RemoteFile move(String key, String name, RemoteFile file, Set<String> from, Source source)
            throws IOException {
        List<Extent> before = history.extents(file);
        List<Extent> after = new ArrayList<>();
        for (Extent extent : before) {
            Moved known = new Moved(key, extent);
            if (from.contains(extent.pack()) && !moved.containsKey(known)) {
                ByteBuffer bytes = source.bytesOf(name, file, extent).orElse(null);
                if (bytes != null) {
                    moved.put(
                            known,
                            packs.write(
                                    key,
                                    laneOf(name),
                                    extent.from(),
                                    new ByteArrayInputStream(bytes.array(), bytes.arrayOffset(), bytes.remaining()),
                                    extent.length()));
                }
            }
            after.addAll(moved.getOrDefault(known, List.of(extent)));
        }
        return after.equals(before) ? file : file.with(after);
    }

    private static PackWriter.Lane laneOf(String name) {
        return new PackWriter.Lane(FileKind.of(name), true);
    }
}
