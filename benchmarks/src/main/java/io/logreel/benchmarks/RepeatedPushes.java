package io.logreel.benchmarks;

import static java.util.Objects.requireNonNull;

import io.logreel.remote.Remote;
import io.logreel.remote.format.Contents;
import io.logreel.remote.format.Digests;
import io.logreel.remote.format.Folder;
import io.logreel.remote.format.FolderName;
import io.logreel.remote.format.Identity;
import io.logreel.remote.format.Recipients;
import io.logreel.remote.format.Version;
import io.logreel.remote.read.BlockCache;
import io.logreel.remote.read.History;
import io.logreel.remote.store.BucketSettings;
import io.logreel.remote.store.RemoteUrl;
import io.logreel.remote.write.PushOptions;
import io.logreel.remote.write.Upload;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.CommittedFiles;
import io.logreel.storage.model.CommittedFile;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Pushes an archive again as it would have been pushed while it grew: each version has a little more of every log and index.
 * They go through the code that sends a writer's files, but writing those a thousand times would take minutes.
 */
final class RepeatedPushes {
    /** @param fingerprint tells the stages of a file apart */
    @SuppressWarnings("ArrayRecordComponent")
    private record Beginning(String name, byte[] whole, int length, long fingerprint) implements CommittedFile {
        @Override
        public boolean continues(int shorter, long itsFingerprint) {
            return true;
        }

        @Override
        public InputStream open(int position) {
            return new ByteArrayInputStream(whole, position, length - position);
        }
    }

    private RepeatedPushes() {}

    /** The remote has the archive already, whose partitions have one segment each. */
    static void run(Archive archive, String url, int pushes) throws IOException {
        Digests digests = new Digests(archive.id());
        Map<String, CommittedFiles.SegmentFiles> segments = new LinkedHashMap<>();
        IdentityHashMap<CommittedFile, byte[]> bytes = new IdentityHashMap<>();
        for (String name : archive.generationNames()) {
            for (ArchivedPartition partition : archive.topic(name).orElseThrow().partitions()) {
                CommittedFiles.SegmentFiles segment =
                        archive.committedFiles().segments(partition).get(0);
                segments.put(digests.folder(FolderName.of(partition).path()), segment);
                for (CommittedFile file : Stream.concat(Stream.of(segment.header()), segment.body().stream())
                        .toList()) {
                    bytes.put(file, file.readUnchecked(0, file.length()));
                }
            }
        }
        try (Remote remote = Remote.connect(RemoteUrl.parse(url), BucketSettings.USUAL);
                BlockCache nodes = new BlockCache(remote.access().store(), Identity.NONE, Recipients.NONE)) {
            Contents base = remote.access().versions().readLatest();
            PushOptions options = new PushOptions(base.version().recipients(), false, sent -> {});
            for (int push = 1; push <= pushes; push++) {
                try (Upload upload =
                        new Upload(remote.access(), base, new History(nodes), digests, options, () -> {})) {
                    for (Map.Entry<String, CommittedFiles.SegmentFiles> segment : segments.entrySet()) {
                        send(upload, segment.getKey(), beginningOf(segment.getValue(), bytes, push, pushes));
                    }
                    base = remote.access()
                            .versions()
                            .read(upload.commit(new Upload.Terms(Version.PUSH, false, true), () -> {})
                                    .orElseThrow());
                }
            }
        }
    }

    private static void send(Upload upload, String id, CommittedFiles.SegmentFiles segment) throws IOException {
        Folder old = upload.next(id);
        upload.put(id, old.plus(upload.sender().sendSegments(id, old, List.of(segment))));
    }

    private static CommittedFiles.SegmentFiles beginningOf(
            CommittedFiles.SegmentFiles segment, IdentityHashMap<CommittedFile, byte[]> bytes, int push, int pushes) {
        CommittedFile header = segment.header();
        return new CommittedFiles.SegmentFiles(
                segment.offsets(),
                false,
                segment.body().stream()
                        .<CommittedFile>map(file -> {
                            int length = (int) ((long) file.length() * push / pushes);
                            return new Beginning(file.name(), requireNonNull(bytes.get(file)), length, length);
                        })
                        .toList(),
                new Beginning(header.name(), requireNonNull(bytes.get(header)), header.length(), push));
    }
}
