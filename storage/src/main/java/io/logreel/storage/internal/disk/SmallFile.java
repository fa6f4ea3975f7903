package io.logreel.storage.internal.disk;

import io.logreel.storage.internal.changeset.Checksums;
import io.logreel.storage.model.CommittedFile;
import io.logreel.storage.model.SegmentSummary;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Optional;

/** A file that is only ever replaced whole, with its contents. */
public final class SmallFile implements CommittedFile {
    private final String name;
    private final byte[] bytes;
    private final Optional<SegmentSummary> summary;

    public SmallFile(String name, byte[] bytes) {
        this(name, bytes, Optional.empty());
    }

    public SmallFile(String name, byte[] bytes, Optional<SegmentSummary> summary) {
        this.summary = summary;
        this.name = name;
        this.bytes = bytes;
    }

    @Override
    public String name() {
        return name;
    }

    @Override
    public int length() {
        return bytes.length;
    }

    @Override
    public long fingerprint() {
        return ByteBuffer.wrap(Checksums.sha256().digest(bytes)).getLong();
    }

    @Override
    public InputStream open(int position) {
        return new ByteArrayInputStream(bytes, position, bytes.length);
    }

    @Override
    public Optional<SegmentSummary> summary() {
        return summary;
    }
}
