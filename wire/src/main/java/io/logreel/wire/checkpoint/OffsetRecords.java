package io.logreel.wire.checkpoint;

import io.logreel.core.checkpoint.CutMethod;
import io.logreel.storage.model.GroupSnapshot;
import java.nio.ByteBuffer;
import java.util.Optional;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.protocol.ByteBufferAccessor;
import org.jspecify.annotations.Nullable;

/**
 * Reads the offset commits in {@code __consumer_offsets}. Key and value each begin with a version of two bytes.
 *
 * <pre>
 * key, versions 0 and 1:  group, topic, i32 partition. Higher versions are other kinds of record.
 * value:                  i64 offset, from version 3 an i32 leader epoch, metadata, and more that is not needed here
 * </pre>
 *
 * A string has an i16 length; from value version 4 on, a varint of its length plus one.
 */
final class OffsetRecords {
    private static final int LAST_KEY_VERSION = 1;
    private static final int LAST_VALUE_VERSION = 4;

    private OffsetRecords() {}

    /** Empty for a record of another kind. */
    static Optional<CutMethod.OffsetCommit> parse(@Nullable ByteBuffer keyBytes, @Nullable ByteBuffer valueBytes)
            throws CutMethod.NoCutException {
        if (keyBytes == null) {
            return Optional.empty();
        }
        ByteBufferAccessor key = new ByteBufferAccessor(keyBytes);
        if (key.readShort() > LAST_KEY_VERSION) {
            return Optional.empty();
        }
        String group = key.readString(key.readShort());
        TopicPartition partition = new TopicPartition(key.readString(key.readShort()), key.readInt());
        return Optional.of(new CutMethod.OffsetCommit(
                group,
                partition,
                valueBytes == null ? Optional.empty() : parseValue(new ByteBufferAccessor(valueBytes))));
    }

    private static Optional<GroupSnapshot.Commit> parseValue(ByteBufferAccessor value) throws CutMethod.NoCutException {
        short version = value.readShort();
        if (version > LAST_VALUE_VERSION) {
            throw new CutMethod.NoCutException(
                    "The brokers store offsets in version " + version
                            + " of their format, which this release cannot read. Use a newer one.",
                    false);
        }
        long offset = value.readLong();
        if (version >= 3) {
            value.readInt();
        }
        String metadata =
                value.readString(Math.max(0, version >= 4 ? value.readUnsignedVarint() - 1 : value.readShort()));
        return offset < 0 ? Optional.empty() : Optional.of(new GroupSnapshot.Commit(offset, metadata));
    }
}
