package io.logreel.cli.commands.inspect;

import com.fasterxml.jackson.core.JsonGenerator;
import io.logreel.cli.terminal.Json;
import io.logreel.cli.terminal.Terminal;
import io.logreel.core.Parse;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.PartitionSnapshot;
import io.logreel.storage.model.ChangesetInfo;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.RecordSummary;
import io.logreel.storage.model.SegmentInfo;
import io.logreel.storage.model.TopicMetadata;
import java.io.IOException;
import java.util.List;
import java.util.Map;

/** One JSON document: the archive, its topics, their partitions, and as much below that as was asked for. */
final class JsonListing implements Listing {
    private final JsonGenerator json;
    private final Detail detail;
    private String openTopic = "";

    JsonListing(Terminal terminal, Archive archive, Detail detail) throws IOException {
        this.json = Json.to(terminal).useDefaultPrettyPrinter();
        this.detail = detail;
        json.writeStartObject();
        json.writeStringField("archive", archive.path().toString());
        json.writeStringField("id", archive.id().toString());
        json.writeArrayFieldStart("topics");
    }

    @Override
    public void add(ArchivedPartition partition, PartitionSnapshot snapshot, List<Gap> gaps) throws IOException {
        if (!partition.topic().toString().equals(openTopic)) {
            endTopic();
            beginTopic(partition.topic());
        }
        json.writeStartObject();
        json.writeNumberField("partition", partition.number());
        writeRecords(snapshot.records(), snapshot.offsets(), snapshot.summary().storedBytes());
        json.writeBooleanField("damaged", !snapshot.damage().isEmpty());
        json.writeArrayFieldStart("gaps");
        for (Gap gap : gaps) {
            json.writeStartObject();
            Json.writeGap(json, gap);
            json.writeEndObject();
        }
        json.writeEndArray();
        if (detail != Detail.PARTITIONS) {
            json.writeArrayFieldStart("segments");
            for (SegmentInfo segment : snapshot.segments()) {
                write(segment);
            }
            json.writeEndArray();
        }
        if (detail == Detail.CHANGESETS) {
            json.writeArrayFieldStart("changesets");
            Listing.forEachChangeset(snapshot, this::write);
            json.writeEndArray();
        }
        json.writeEndObject();
    }

    @Override
    public void finish() throws IOException {
        endTopic();
        json.writeEndArray();
        json.writeEndObject();
        json.writeRaw('\n');
        json.close();
    }

    private void beginTopic(ArchivedTopic topic) throws IOException {
        openTopic = topic.toString();
        TopicMetadata metadata = topic.metadata();
        json.writeStartObject();
        json.writeStringField("name", topic.name());
        json.writeNumberField("generation", topic.generation());
        json.writeStringField("topicId", metadata.topicId());
        json.writeStringField("clusterId", metadata.clusterId());
        json.writeNumberField("partitionCount", metadata.partitionCount());
        json.writeStringField("format", Parse.nameOf(metadata.format()));
        if (metadata.settings() != null) {
            json.writeNumberField("replicationFactor", metadata.settings().replicationFactor());
            json.writeStringField("codec", metadata.settings().codec());
            write("configs", metadata.settings().configs());
            write("inherited", metadata.settings().inherited());
        }
        json.writeArrayFieldStart("partitions");
    }

    private void write(String name, Map<String, String> configs) throws IOException {
        json.writeObjectFieldStart(name);
        for (Map.Entry<String, String> config : configs.entrySet()) {
            json.writeStringField(config.getKey(), config.getValue());
        }
        json.writeEndObject();
    }

    private void endTopic() throws IOException {
        if (!openTopic.isEmpty()) {
            json.writeEndArray();
            json.writeEndObject();
        }
    }

    private void write(SegmentInfo segment) throws IOException {
        json.writeStartObject();
        json.writeStringField("log", String.valueOf(segment.log().getFileName()));
        json.writeBooleanField("sealed", segment.sealed());
        json.writeNumberField("changesets", segment.changesets());
        writeRecords(segment.records(), segment.offsets(), segment.storedBytes());
        json.writeEndObject();
    }

    private void write(ChangesetInfo changeset) throws IOException {
        json.writeStartObject();
        json.writeStringField("log", String.valueOf(changeset.log().getFileName()));
        json.writeNumberField("position", changeset.position());
        json.writeNumberField("firstOrdinal", changeset.firstOrdinal());
        json.writeNumberField("records", changeset.recordCount());
        Json.writeOffsets(json, changeset.offsets());
        writeUnlessNone("maxTimestamp", changeset.maxTimestamp());
        json.writeNumberField("storedBytes", changeset.storedBytes());
        json.writeStringField("compression", Parse.nameOf(changeset.compression()));
        json.writeEndObject();
    }

    private void writeRecords(RecordSummary records, OffsetRange offsets, long storedBytes) throws IOException {
        json.writeNumberField("records", records.count());
        Json.writeOffsets(json, offsets);
        writeUnlessNone("firstOffset", records.firstOffset());
        writeUnlessNone("lastOffset", records.lastOffset());
        writeUnlessNone("minTimestamp", records.minTimestamp());
        writeUnlessNone("maxTimestamp", records.maxTimestamp());
        json.writeNumberField("recordBytes", records.bytes());
        json.writeNumberField("storedBytes", storedBytes);
    }

    private void writeUnlessNone(String name, long value) throws IOException {
        json.writeObjectField(name, value < 0 ? null : value);
    }
}
