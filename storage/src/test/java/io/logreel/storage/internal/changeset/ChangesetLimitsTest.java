package io.logreel.storage.internal.changeset;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.Compression;
import io.logreel.storage.model.Limits;
import io.logreel.storage.model.TimestampType;
import io.logreel.storage.model.WriterOptions;
import java.nio.ByteBuffer;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Changesets whose checksums are right and whose claims are not. */
class ChangesetLimitsTest {
    private static StoredChangeset stored(Compression compression, int valueBytes) {
        ChangesetBuilder builder = new ChangesetBuilder(new BufferPool(WriterOptions.DEFAULTS));
        builder.add(ArchivedRecord.of(0, 0, null, new byte[valueBytes]), valueBytes);
        try (ChangesetCompressor compressor =
                new ChangesetCompressor(WriterOptions.DEFAULTS.withCompression(compression))) {
            return compressor.compress(builder.finish());
        }
    }

    private static void decode(StoredChangeset changeset) throws MalformedException {
        RecordDecoder decoder = new RecordDecoder();
        try (ChangesetInflater inflater = new ChangesetInflater()) {
            inflater.inflate(changeset.header(), changeset.bytes(), 0, decoder);
            while (decoder.next()) {
                decoder.toRecord(TimestampType.CREATE_TIME);
            }
        }
    }

    @Test
    void aClaimedSizePastTheLimitIsRefused() {
        byte[] bytes = stored(Compression.NONE, 10).bytes();
        ByteBuffer.wrap(bytes).putInt(8, Limits.MAX_CHANGESET_BYTES);
        assertThatThrownBy(BatchHeader.read(bytes, 0)::checkChangeset)
                .isInstanceOf(MalformedException.class)
                .hasMessageContaining("claims a size");
    }

    @ParameterizedTest
    @EnumSource(names = {"ZSTD", "LZ4"})
    void aChangesetThatInflatesPastTheLimitIsRefused(Compression compression) {
        assertThatThrownBy(() -> decode(stored(compression, 66 << 20)))
                .isInstanceOf(MalformedException.class)
                .hasMessageContaining("past the limit");
    }

    @ParameterizedTest
    @EnumSource(Compression.class)
    void garbledRecordsGiveOnlyOurOwnError(Compression compression) {
        Random random = new Random(1);
        int refused = 0;
        for (int i = 0; i < 3000; i++) {
            StoredChangeset changeset = stored(compression, 20);
            changeset
                            .bytes()[
                            BatchHeader.BYTES
                                    + random.nextInt(changeset.header().size() - BatchHeader.BYTES)] =
                    (byte) random.nextInt();
            try {
                decode(changeset);
            } catch (MalformedException expected) {
                refused++;
            }
        }
        assertThat(refused).isGreaterThan(300);
    }
}
