package io.logreel.core.rollback;

import java.nio.ByteBuffer;

/**
 * What a rollback needs to know of one record, in a fixed size and without its bytes.
 *
 * @param content a hash of its value and headers, or {@link #NO_VALUE}
 * @param flags where it was seen, and what else holds of it
 */
record Sighting(Key key, long offset, long content, int flags) {
    static final int BYTES = 4 * Long.BYTES + 1;
    static final long NO_VALUE = 0;

    /** In the generation that the old values come from. */
    static final int PAST = 1;
    /** In Kafka. With neither flag, it is in a later generation. */
    static final int LIVE = 1 << 1;
    /** Dated before the time. */
    static final int OLD = 1 << 2;
    /** Older than the topic's {@code retention.ms}. */
    static final int AGED = 1 << 3;

    static final int TOO_LARGE = 1 << 4;

    /** 128 bits of a key's hash. */
    record Key(long high, long low) {}

    static Sighting read(ByteBuffer from) {
        return new Sighting(new Key(from.getLong(), from.getLong()), from.getLong(), from.getLong(), from.get());
    }

    void write(ByteBuffer to) {
        to.putLong(key.high).putLong(key.low).putLong(offset).putLong(content).put((byte) flags);
    }

    boolean is(int flag) {
        return (flags & flag) != 0;
    }
}
