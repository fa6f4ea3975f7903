package io.logreel.remote.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.RecordHeader;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.UUID;
import java.util.zip.CRC32C;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/**
 * What stands in manifests for names and contents. It is keyed by the archive's id, which an encrypted remote does not
 * reveal, so a reader of the bucket cannot try out guesses. Safe for several threads.
 */
public final class Digests {
    private static final SecureRandom RANDOM = new SecureRandom();

    private final Mac mac;

    public Digests(UUID archiveId) {
        try {
            mac = Mac.getInstance("HmacSHA256");
            mac.init(new SecretKeySpec(archiveId.toString().getBytes(UTF_8), "HmacSHA256"));
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("Every JVM has HmacSHA256", e);
        }
    }

    public static String sha256(ByteBuffer bytes) {
        try {
            MessageDigest digest = MessageDigest.getInstance("SHA-256");
            digest.update(bytes.duplicate());
            return HexFormat.of().formatHex(digest.digest());
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("Every JVM has SHA-256", e);
        }
    }

    public static String randomId() {
        return HexFormat.of().toHexDigits(RANDOM.nextLong());
    }

    public String archive() {
        return HexFormat.of().toHexDigits(of("archive"));
    }

    public String folder(String path) {
        return HexFormat.of().toHexDigits(of("folder " + path));
    }

    /** Of a record's key. */
    synchronized long key(ByteBuffer key) {
        mac.update("key ".getBytes(UTF_8));
        mac.update(key.duplicate());
        return ByteBuffer.wrap(mac.doFinal()).getLong();
    }

    /** Hides a file's fingerprint, or gives it back. */
    public long mask(String file, int length, long fingerprint) {
        return fingerprint ^ of("file " + file + " " + length);
    }

    public int extent(String file, int from, ByteBuffer bytes) {
        return (int)
                of("extent " + file + " " + from + " " + bytes.remaining() + " " + Integer.toUnsignedLong(crc(bytes)));
    }

    public boolean matches(String file, Extent extent, ByteBuffer bytes) {
        return extent(file, extent.from(), bytes) == extent.check();
    }

    public static int crc(ByteBuffer bytes) {
        CRC32C crc = new CRC32C();
        crc.update(bytes.duplicate());
        return (int) crc.getValue();
    }

    /** Of all that an exact copy has of a record. */
    synchronized int record(ArchivedRecord record) {
        mac.update(("record " + record.offset() + " " + record.timestamp()).getBytes(UTF_8));
        update(record.key());
        update(record.value());
        for (RecordHeader header : record.headers()) {
            update(header.key().getBytes(UTF_8));
            update(header.value());
        }
        return ByteBuffer.wrap(mac.doFinal()).getInt();
    }

    private void update(byte @Nullable [] field) {
        mac.update(ByteBuffer.allocate(Integer.BYTES).putInt(0, field == null ? -1 : field.length));
        if (field != null) {
            mac.update(field);
        }
    }

    private synchronized long of(String text) {
        return ByteBuffer.wrap(mac.doFinal(text.getBytes(UTF_8))).getLong();
    }
}
