package io.logreel.connect.sink;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.TimestampType;
import java.io.IOException;
import java.util.List;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.Test;

class SinkRecordsTest {
    @Test
    void bytesThatAConverterHasDecodedAreNoticed() throws IOException {
        Schema lookalike =
                org.apache.kafka.connect.data.SchemaBuilder.bytes().optional().build();
        SinkRecord record = new SinkRecord("orders", 3, Schema.OPTIONAL_BYTES_SCHEMA, null, lookalike, new byte[1], 42);
        assertThatThrownBy(() -> new SinkRecords(true, null).toArchived(record))
                .hasMessageContainingAll("value of orders-3 at offset 42", "value.converter");
    }

    @Test
    void aRecordWithoutATimestampStaysWithoutOne() throws IOException {
        SinkRecord record = new SinkRecord(
                "orders", 0, Schema.OPTIONAL_BYTES_SCHEMA, null, Schema.OPTIONAL_BYTES_SCHEMA, new byte[0], 7);
        assertThat(new SinkRecords(true, null).toArchived(record))
                .isEqualTo(new ArchivedRecord(7, -1, TimestampType.NONE, null, new byte[0], List.of()));
    }
}
