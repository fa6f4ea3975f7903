package io.logreel.remote.write;

import io.logreel.remote.format.Digests;
import io.logreel.remote.format.Extent;
import io.logreel.remote.format.Folder;
import io.logreel.remote.format.FolderName;
import io.logreel.remote.format.RemoteFile;
import io.logreel.storage.CommittedFiles;
import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.model.CommittedFile;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.SequenceInputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Sends the bytes of files that a folder of the remote lacks. A growing file's last ranges are sent again with its new bytes
 * while they are small, so that it keeps few. For one thread.
 */
public final class FileSender {
    /** So many small ranges of about one size become one. */
    private static final int JOINED = 4;

    private enum Stage {
        /** Of an active segment. */
        GROWING,
        /** Of a segment that the remote has as active, or not at all. */
        SEALING,
        FINAL
    }

    /** A file that has been checked, with the ranges of it that the remote has. */
    private record Planned(String key, CommittedFile file, FileKind kind, Stage stage, List<Extent> kept) {}

    private final PackWriter packs;
    private final Digests digests;
    private final Drafts drafts;

    FileSender(PackWriter packs, Digests digests, Drafts drafts) {
        this.packs = packs;
        this.digests = digests;
        this.drafts = drafts;
    }

    /** Gives them by name. Nothing is sent if any of what is new is damaged. */
    public Map<String, RemoteFile> send(String id, Folder old, List<? extends CommittedFile> files) throws IOException {
        List<Planned> planned = new ArrayList<>();
        for (CommittedFile file : files) {
            planned.add(plan(id, old, file, Stage.FINAL));
        }
        return send(planned);
    }

    /** Likewise. */
    public Map<String, RemoteFile> sendSegments(String id, Folder old, List<CommittedFiles.SegmentFiles> segments)
            throws IOException {
        List<Planned> planned = new ArrayList<>();
        for (CommittedFiles.SegmentFiles segment : segments) {
            Stage stage = !segment.sealed()
                    ? Stage.GROWING
                    : old.has(id, segment.header(), digests) ? Stage.FINAL : Stage.SEALING;
            planned.add(plan(id, old, segment.header(), stage));
            for (CommittedFile file : segment.body()) {
                planned.add(plan(id, old, file, stage));
            }
        }
        return send(planned);
    }

    /** Empty unless the file still has those very bytes. */
    Optional<byte[]> bytesOf(String key, CommittedFile file, Extent extent) throws IOException {
        try {
            return file.length() < extent.to() || extent.isNode()
                    ? Optional.empty()
                    : Optional.of(file.readUnchecked(extent.from(), extent.length()))
                            .filter(bytes -> digests.matches(key, extent, ByteBuffer.wrap(bytes)));
        } catch (ArchiveException changedOrDamaged) {
            return Optional.empty();
        }
    }

    private Planned plan(String id, Folder folder, CommittedFile file, Stage stage) throws IOException {
        String key = Folder.keyOf(id, file.name());
        RemoteFile old = folder.files().getOrDefault(file.name(), RemoteFile.NONE);
        FileKind kind = file instanceof FolderName name && !name.owner().isEmpty()
                ? FileKind.TOPIC_NAME
                : FileKind.of(file.name());
        if (folder.has(id, file, digests)) {
            return new Planned(key, file, kind, stage, old.extents());
        }
        boolean appended = old.isStartOf(key, file, digests);
        try (InputStream in = file.open(appended ? old.length() : 0)) {
            in.transferTo(OutputStream.nullOutputStream());
        }
        return new Planned(key, file, kind, stage, appended ? old.extents() : List.of());
    }

    private Map<String, RemoteFile> send(List<Planned> files) throws IOException {
        Map<String, RemoteFile> sent = new HashMap<>();
        for (Planned planned : files) {
            CommittedFile file = planned.file();
            boolean done = Extent.endOf(planned.kept()) == file.length()
                    && (planned.stage() != Stage.SEALING || !planned.kind().isAppendedTo());
            sent.put(
                    file.name(),
                    new RemoteFile(
                            digests.mask(planned.key(), file.length(), file.fingerprint()),
                            done ? planned.kept() : sendRest(planned),
                            file.summary()));
        }
        return sent;
    }

    private List<Extent> sendRest(Planned planned) throws IOException {
        packs.prepare();
        List<Extent> kept = planned.kept();
        int keep = staying(planned);
        ByteArrayOutputStream again = new ByteArrayOutputStream();
        for (int i = keep; i < kept.size(); i++) {
            Optional<byte[]> bytes = bytesOf(planned.key(), planned.file(), kept.get(i));
            bytes.ifPresentOrElse(again::writeBytes, again::reset);
            keep = bytes.isPresent() ? keep : i + 1;
        }
        List<Extent> extents = new ArrayList<>(kept.subList(0, keep));
        int length = planned.file().length();
        PackWriter.Lane lane = new PackWriter.Lane(
                planned.kind(),
                planned.kind() != FileKind.HISTORY
                        && (planned.stage() != Stage.GROWING
                                || (planned.kind().isAppendedTo()
                                        && length - Extent.endOf(extents) >= packs.lastingBytes())));
        try (InputStream fresh =
                Extent.endOf(kept) < length ? planned.file().open(Extent.endOf(kept)) : InputStream.nullInputStream()) {
            InputStream in = new SequenceInputStream(new ByteArrayInputStream(again.toByteArray()), fresh);
            for (int at = Extent.endOf(extents); at < length; at = Extent.endOf(extents)) {
                Extent drafted = drafts.next(planned.key(), at)
                        .filter(extent -> extent.to() <= length)
                        .orElse(null);
                if (drafted == null || drafted.from() > at) {
                    extents.addAll(
                            packs.write(planned.key(), lane, at, in, (drafted == null ? length : drafted.from()) - at));
                } else {
                    byte[] bytes = in.readNBytes(drafted.length());
                    extents.addAll(
                            digests.matches(planned.key(), drafted, ByteBuffer.wrap(bytes))
                                    ? List.of(drafted)
                                    : packs.write(
                                            planned.key(),
                                            lane,
                                            at,
                                            new ByteArrayInputStream(bytes),
                                            drafted.length()));
                }
            }
        }
        return List.copyOf(extents);
    }

    /** How many of the ranges that the remote has are not sent again. */
    private int staying(Planned planned) {
        List<Extent> kept = planned.kept();
        int firstSmall = kept.size();
        while (firstSmall > 0 && isSmall(kept.get(firstSmall - 1), packs.lastingBytes())) {
            firstSmall--;
        }
        int length = planned.file().length();
        if (planned.stage() != Stage.GROWING
                || length - Extent.endOf(kept.subList(0, firstSmall)) >= packs.lastingBytes()) {
            return firstSmall;
        }
        int keep = kept.size();
        for (int first = keep;
                first > firstSmall
                        && kept.get(first - 1).length()
                                < (JOINED - 1L) * (length - Extent.endOf(kept.subList(0, keep)));
                first--) {
            keep = keep - first + 1 >= JOINED - 1 ? first - 1 : keep;
        }
        return keep;
    }

    /** What format 1 has stored stays where it is. */
    static boolean isSmall(Extent extent, int lastingBytes) {
        return extent.length() < lastingBytes
                && !extent.isNode()
                && !extent.block().isOfFirstFormat();
    }
}
