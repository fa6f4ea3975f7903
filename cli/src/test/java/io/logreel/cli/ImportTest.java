package io.logreel.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.TopicMetadata;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ImportTest extends CommandScenario {
    private static final String LINES = """
            {"topic":"a","partition":0,"offset":0,"timestamp":null,"key":null,"value":"","headers":[]}
            {"topic":"a","partition":0,"offset":4294967305,"timestamp":9223372036854775807,"key":"größe 😀","value":null,"headers":[{"key":"a","value":"007"},{"key":"a","value":null},{"key":"","value":{"base64":"//4="}}]}
            {"topic":"a","partition":2,"offset":7,"timestamp":0,"timestampType":"log-append-time","key":{"base64":"7aCA"},"value":"two\\nlines\\u0000","headers":[]}
            {"topic":"b","partition":0,"offset":1,"timestamp":1,"key":"","value":"{\\"a\\":1}","headers":[]}
            """;

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
    void whatCatPrintsComesBackTheSameHoweverItWasSaved(String encoding) throws IOException {
        input = ("\ufeff" + LINES.replace("\n", "\r\n\r\n").strip()).getBytes(encoding);
        assertThat(run(0, "import", Files.write(scratch.resolve("in.jsonl"), input)))
                .isEqualTo("Imported 4 records into a, b.\n");
        assertThat(run(0, "cat")).isEqualTo(LINES);
        archive = scratch.resolve("piped");
        run(0, "import", "-");
        assertThat(run(0, "cat")).isEqualTo(LINES);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            {"value":"x"                            | is not valid JSON
            plain words                             | --format value
            {"key":"k"}                             | has no "value"
            {"value":"x","vaule":"y"}               | perhaps for 'value'
            {"value":"x","value":"y"}               | Duplicate
            {"value":{"a":1}}                       | not a string, null or
            {"value":{"base64":"*"}}                | has a bad value
            {"value":"\\ud800"}                     | surrogate
            {"value":"x"} {"value":"y"}             | has more after
            {"value":"x","offset":0}                | Offsets must rise
            {"value":"x","offset":1e99}             | whole number
            {"value":"x","partition":100000}        | whole number
            {"value":"x","timestamp":"2026-03-01"}  | no time zone
            {"value":"x","headers":{"a":"b"}}       | not a list
            """)
    void aBadLineIsNamedAndTheMessageSaysWhatWasImported(String bad, String problem) throws IOException {
        input = ("{\"value\":\"first\"}\n\n" + bad + "\n{\"value\":\"last\"}").getBytes(UTF_8);
        assertThat(run(1, "import", Files.write(scratch.resolve("in"), input), "--topic", "t"))
                .contains("Line 3 ", problem, "Nothing was imported");
        assertThat(archive).doesNotExist();
        assertThat(run(1, "import", "--topic", "t")).contains("Line 3 ", "1 record before that: imported");
        assertThat(values()).containsExactly("first");
    }

    @Test
    void wholeNumbersMayHaveAPoint() {
        input = "{\"partition\":1.0,\"offset\":9007199254740993.0,\"value\":\"x\"}".getBytes(UTF_8);
        run(0, "import", "--topic", "t");
        assertThat(run(0, "cat")).contains("\"partition\":1,\"offset\":9007199254740993,");
    }

    @Test
    void aTopicNameCannotLeadOutsideTheArchive() {
        input = "{\"topic\":\"../../escape\",\"value\":\"x\"}".getBytes(UTF_8);
        assertThat(run(1, "import")).contains("Line 1 has a bad topic");
        assertThat(run(2, "import", "--topic", "..")).contains("not a topic name");
        assertThat(scratch).isEmptyDirectory();
    }

    @Test
    void anImportNeverTakesOffsetsThatASinkWillNeed() throws IOException {
        ArchivedTopic fromCluster =
                Archive.openOrCreate(archive).ensureTopic(new TopicMetadata("orders", "id", "cluster", 1, null));
        fill("orders", 0, 0, 3);
        assertThat(fromCluster.partition(0).snapshot().recordCount()).isZero();
        assertThat(values("--generation", 2)).hasSize(3);
    }

    @Test
    void theSampleEventsComeBackLineForLine() throws IOException {
        String samples = System.getProperty("logreel.samples", "");
        assumeTrue(!samples.isEmpty(), "-Dlogreel.samples names no folder of sample data");
        Path file = Path.of(samples, "earthquakes.jsonl");
        run(0, "import", file, "--format", "value", "--topic", "quakes");
        assertThat(values()).isEqualTo(Files.readAllLines(file));
    }

    @Test
    void aTimestampInSecondsIsKeptAsItIsAndWarnedOf() {
        input = "{\"timestamp\":1797715797,\"value\":\"v\"}".getBytes(UTF_8);
        assertThat(run(0, "import", "--topic", "orders")).contains("which is 1970-01-21", "it should be 1797715797000");
        assertThat(run(0, "cat")).contains("\"timestamp\":1797715797,");
        assertThat(run(2, "cat", "--from-time", "1797715797")).contains("ambiguous");
    }

    @Test
    void aLegacyCodePageGetsTheOptionForIt() {
        input = "{\"value\":\"größe\"}".getBytes(ISO_8859_1);
        assertThat(run(1, "import", "--topic", "t")).contains("Line 1", "--encoding");
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "topics/orders", "topics/orders/partition-0"})
    void anArchivesOwnFolderIsNotTakenForABrokers(String part) {
        fill("orders", 0, 0, 10);
        assertThat(runOn(scratch.resolve("other"), 2, "import", archive.resolve(part), "--format", "kafka-log"))
                .contains("logreel cat '" + archive + "'" + (part.isEmpty() ? " |" : " --topic orders"));
        assertThat(scratch.resolve("other")).doesNotExist();
    }
}
