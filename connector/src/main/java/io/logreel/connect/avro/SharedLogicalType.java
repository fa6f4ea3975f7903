package io.logreel.connect.avro;

import java.util.Optional;
import java.util.stream.Stream;
import org.apache.kafka.connect.data.Decimal;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.Time;
import org.apache.kafka.connect.data.Timestamp;

/** The logical types that Connect and Avro share. */
enum SharedLogicalType {
    DECIMAL(Decimal.LOGICAL_NAME, Schema.Type.BYTES, "decimal"),
    DATE(org.apache.kafka.connect.data.Date.LOGICAL_NAME, Schema.Type.INT32, "date"),
    TIME(Time.LOGICAL_NAME, Schema.Type.INT32, "time-millis"),
    TIMESTAMP(Timestamp.LOGICAL_NAME, Schema.Type.INT64, "timestamp-millis");

    /** The parameter in which connectors state a decimal's precision. */
    static final String PRECISION = "connect.decimal.precision";

    private final String connectName;
    private final Schema.Type connectType;
    private final String avroName;

    SharedLogicalType(String connectName, Schema.Type connectType, String avroName) {
        this.connectName = connectName;
        this.connectType = connectType;
        this.avroName = avroName;
    }

    static Optional<SharedLogicalType> of(Schema connect) {
        return Stream.of(values())
                .filter(each -> each.connectName.equals(connect.name()) && each.connectType == connect.type())
                .findAny();
    }

    static Optional<SharedLogicalType> of(String avroName, Schema.Type connectType) {
        return Stream.of(values())
                .filter(each -> each.avroName.equals(avroName) && each.connectType == connectType)
                .findAny();
    }

    String connectName() {
        return connectName;
    }

    String avroName() {
        return avroName;
    }
}
