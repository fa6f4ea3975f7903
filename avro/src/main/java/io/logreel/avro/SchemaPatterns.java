package io.logreel.avro;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.List;
import java.util.Objects;
import org.apache.avro.Schema;

/** What Avro schemas of certain shapes stand for. */
public final class SchemaPatterns {
    /** On a field whose own name Avro forbids. */
    public static final String FIELD_NAME = "connect.name";

    /** On an array of key-and-value records that is a map whose keys are not just strings. */
    public static final String ENTRIES = "connect.entries";

    private static final String WRAPPER = "logreel.wrapper";

    private SchemaPatterns() {}

    /** The one type of a union that has null beside it; otherwise the schema itself. */
    public static Schema withoutNull(Schema schema) {
        return schema.isUnion() && schema.getTypes().size() == 2 && schema.isNullable()
                ? schema.getTypes().get(schema.getTypes().get(0).isNullable() ? 1 : 0)
                : schema;
    }

    public static Schema nullable(Schema schema) {
        return Schema.createUnion(Schema.create(Schema.Type.NULL), schema);
    }

    /** A record with this as its one field. Its data is the same bytes, under another fingerprint. */
    public static Schema wrap(String name, Schema schema) {
        Schema wrapper = Schema.createRecord(name, null, "logreel", false, List.of(new Schema.Field("value", schema)));
        wrapper.addProp(WRAPPER, true);
        return wrapper;
    }

    public static Schema unwrap(Schema schema) {
        Schema inner = schema;
        for (int depth = 0;
                depth < AvroInput.MAX_DEPTH
                        && inner.getType() == Schema.Type.RECORD
                        && inner.propsContainsKey(WRAPPER)
                        && inner.getFields().size() == 1;
                depth++) {
            inner = inner.getFields().get(0).schema();
        }
        return inner;
    }

    public static String nameOf(Schema.Field field) {
        return Objects.requireNonNullElse(field.getProp(FIELD_NAME), field.name());
    }

    /** By the schema's own word, which holds even where Avro would find fault with the details. Empty for none. */
    public static String logicalType(Schema schema) {
        return Objects.requireNonNullElse(schema.getProp("logicalType"), "");
    }

    public static int scaleOf(Schema decimal) {
        return decimal.getObjectProp("scale") instanceof Integer scale ? scale : 0;
    }

    public static BigDecimal decimal(byte[] unscaled, int scale) {
        if (unscaled.length == 0 || unscaled.length > 4096) {
            throw new BadAvroException("it has a decimal of " + unscaled.length + " bytes");
        }
        return new BigDecimal(new BigInteger(unscaled), scale);
    }
}
