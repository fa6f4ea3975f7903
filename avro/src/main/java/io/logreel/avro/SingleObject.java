package io.logreel.avro;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.HexFormat;
import org.apache.avro.Schema;
import org.apache.avro.SchemaNormalization;

/** Avro's single-object encoding: C3 01, the schema's fingerprint in little-endian order, and then the data. */
public final class SingleObject {
    public static final int HEADER_BYTES = 10;

    private static final short MARKER = 0x01c3;

    private SingleObject() {}

    public static long fingerprint(Schema schema) {
        return SchemaNormalization.parsingFingerprint64(schema);
    }

    public static byte[] header(long fingerprint) {
        return ByteBuffer.allocate(HEADER_BYTES)
                .order(ByteOrder.LITTLE_ENDIAN)
                .putShort(MARKER)
                .putLong(fingerprint)
                .array();
    }

    static boolean isFramed(byte[] bytes) {
        return bytes.length >= HEADER_BYTES
                && ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN).getShort() == MARKER;
    }

    public static long fingerprintIn(byte[] bytes) {
        if (!isFramed(bytes)) {
            throw new BadAvroException("it is not in Avro's single-object encoding, which begins with the bytes C3 01");
        }
        return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN).getLong(Short.BYTES);
    }

    public static BadAvroException unknown(long fingerprint) {
        return new BadAvroException(
                "no schema has the fingerprint " + HexFormat.of().toHexDigits(fingerprint));
    }

    public static BadAvroException ambiguous(long fingerprint) {
        return new BadAvroException(
                "several files have the fingerprint " + HexFormat.of().toHexDigits(fingerprint)
                        + ", and differ in what it leaves out, such as logical types");
    }
}
