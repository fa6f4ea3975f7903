package io.logreel.examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.logreel.storage.Archive;
import io.logreel.storage.ArchiveWriter;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.PartitionSnapshot;
import io.logreel.storage.PartitionWriter;
import io.logreel.storage.RecordCursor;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;

/** Writes an archive and reads it in several ways, with no Kafka in sight. Give it a folder. */
public final class LibraryExample {
    private LibraryExample() {}

    public static void main(String[] args) throws IOException {
        run(args.length > 0 ? Path.of(args[0]) : Files.createTempDirectory("logreel-example-"), System.out);
    }

    static void run(Path folder, PrintStream out) throws IOException {
        Archive archive = Archive.openOrCreate(folder);
        ArchivedPartition partition =
                archive.ensureTopic(TopicMetadata.of("readings", 1)).partition(0);
        long noon = Instant.parse("2026-03-01T12:00:00Z").toEpochMilli();

        // Closing commits. So does writer.commit(), and so does the writer itself once a second.
        try (ArchiveWriter writer = archive.writer(WriterOptions.DEFAULTS)) {
            PartitionWriter appender = writer.open(partition);
            for (int i = 0; i < 1000; i++) {
                long offset = appender.endOffset();
                appender.append(ArchivedRecord.of(
                        offset,
                        noon + offset * 1000,
                        ("sensor-" + i % 10).getBytes(UTF_8),
                        ("reading " + offset).getBytes(UTF_8)));
            }
        }

        PartitionSnapshot snapshot = partition.snapshot();
        out.println(snapshot.recordCount() + " records in " + partition.path());
        printFirst(out, "At offset 500", snapshot.read(OffsetRange.startingAt(500)));
        printFirst(out, "A minute past noon", snapshot.readFromTime(noon + 60_000));
        printFirst(out, "The last", snapshot.readFromOrdinal(snapshot.recordCount() - 1));
    }

    private static void printFirst(PrintStream out, String label, RecordCursor cursor) throws IOException {
        try (cursor) {
            ByteBuffer value = cursor.next() ? cursor.value() : null;
            out.println(label + ": " + (value == null ? "nothing" : UTF_8.decode(value)));
        }
    }
}
