package io.logreel.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.logreel.core.Parse;
import io.logreel.examples.local.Checkout;
import io.logreel.examples.local.Clients;
import io.logreel.examples.local.ConnectorFile;
import io.logreel.examples.local.Jvm;
import io.logreel.examples.local.LocalBroker;
import io.logreel.examples.local.LocalWorker;
import io.logreel.storage.Archive;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The two packages, unpacked outside the checkout, on each Kafka version and kind of worker. */
class PackagesIT extends Scenario {

    @Test
    void thePluginHasTheHubsLayoutAndNoJarThatAWorkerHas() throws IOException {
        try (ZipFile zip = new ZipFile(Checkout.pluginZip().toFile())) {
            String root = Checkout.pluginZip().getFileName().toString().replace(".zip", "/");
            JsonNode manifest = new ObjectMapper().readTree(zip.getInputStream(zip.getEntry(root + "manifest.json")));
            assertThat(root)
                    .isEqualTo("%s-%s-%s/"
                            .formatted(
                                    manifest.at("/owner/username").asText(),
                                    manifest.get("name").asText(),
                                    manifest.get("version").asText()));
            List<String> names = zip.stream().map(ZipEntry::getName).toList();
            assertThat(names)
                    .allMatch(name -> name.startsWith(root))
                    .contains(root + "doc/LICENSE", root + "doc/THIRD-PARTY.md", root + "etc/archive-sink.json")
                    .noneMatch(name -> name.matches(".*/lib/(kafka|connect|slf4j).*"));
            assertThat(new String(
                            zip.getInputStream(zip.getEntry(root + "doc/README.md"))
                                    .readAllBytes(),
                            UTF_8))
                    .contains("plugin.path")
                    .doesNotContain("mvn");
            assertThat(unpackCommand()
                            .toRealPath()
                            .resolve("../../doc/README.md")
                            .normalize())
                    .content()
                    .contains("logreel status")
                    .doesNotContain("mvn");
            String notices = Files.readString(Checkout.home().resolve("THIRD-PARTY.md"));
            Stream.concat(
                            names.stream(),
                            Stream.of(unpackCommand()
                                    .toRealPath()
                                    .resolve("../../lib")
                                    .normalize()
                                    .toFile()
                                    .list()))
                    .filter(name -> name.endsWith(".jar"))
                    .map(name -> name.replaceAll(".*/|-[0-9].*", ""))
                    .filter(name -> !name.startsWith("logreel"))
                    .forEach(name -> assertThat(notices).contains("`" + name + "`"));
        }
    }

    @Test
    @Tag("long")
    void theCommandIsQuietOnEveryJavaHereAndHonoursJavaHome() throws IOException {
        Path command = unpackCommand();
        Path input = Files.writeString(scratch.resolve("input.txt"), "größe\n");
        for (File java : Path.of(System.getProperty("java.home"))
                .getParent()
                .toFile()
                .listFiles(home -> isJava17OrLater(home.toPath()))) {
            for (String codec : List.of("zstd", "lz4")) {
                assertThat(run(
                                command,
                                java.toPath(),
                                "import",
                                java.getName() + codec,
                                input,
                                "--topic",
                                "t",
                                "--format",
                                "value",
                                "--compression",
                                codec))
                        .isEqualTo(new Run(0, "Imported 1 record into t.\n", ""));
                assertThat(run(command, java.toPath(), "cat", java.getName() + codec, "--format", "value"))
                        .isEqualTo(new Run(0, "größe\n", ""));
            }
            assertThat(run(
                                    command,
                                    java.toPath(),
                                    "backup",
                                    java.getName(),
                                    "--bootstrap-server",
                                    Shared.servers(),
                                    "--topics-regex",
                                    "nothing")
                            .err())
                    .hasLineCount(1);
        }
        assertThat(run(command, scratch, "--version").expect(2)).contains("JAVA_HOME");
    }

    @Test
    @Tag("long")
    void theRoundTripWorksOnTheOldestKafka() throws IOException {
        try (LocalBroker broker = LocalBroker.start(scratch.resolve("broker"), Shared.OLDEST, Map.of());
                Clients own = new Clients(broker.bootstrapServers())) {
            kafka = own;
            try (LocalWorker worker = LocalWorker.standalone(
                    scratch.resolve("standalone"), Shared.OLDEST, broker.bootstrapServers(), Map.of())) {
                roundTrip(worker, topic + "a", broker.bootstrapServers(), "replay-source.json", Map.of(), Map.of());
            }
            try (LocalWorker worker = LocalWorker.distributed(
                    scratch.resolve("distributed"), Shared.OLDEST, broker.bootstrapServers(), Map.of())) {
                roundTrip(
                        worker,
                        topic + "b",
                        broker.bootstrapServers(),
                        "replay-source-exactly-once.json",
                        Map.of(),
                        Map.of());
            }
            checkOldTransactionsAreNoticed(broker.bootstrapServers());
            inProcess(broker.bootstrapServers(), "backup", "--topic", topic + "a", "--group", topic + "a")
                    .expect(0);
            for (String codec : List.of("zstd", "lz4")) {
                inProcess(
                                broker.bootstrapServers(),
                                "restore",
                                "--topic",
                                topic + "a",
                                "--target-topic",
                                codec,
                                "--compression",
                                codec,
                                "--to-offset",
                                100)
                        .expect(0);
                inProcess(
                                broker.bootstrapServers(),
                                "restore",
                                "--topic",
                                topic + "a",
                                "--target-topic",
                                codec,
                                "--compression",
                                codec,
                                "--execute")
                        .expect(0);
                assertSame(kafka.read(codec), messages(0, 900, 3));
            }
        }
    }

    @Test
    void theRoundTripWorksOnAStandaloneWorker() throws IOException {
        try (LocalWorker worker =
                LocalWorker.standalone(scratch.resolve("worker"), Jvm.quick(), Shared.servers(), Map.of())) {
            roundTrip(worker, topic, Shared.servers(), "replay-source.json", Map.of(), Map.of());
        }
    }

    @Test
    void theRoundTripWorksOverSaslAndTlsWithSecretsFromAProvider() throws IOException {
        SecureBroker secure = Shared.second();
        secure.grantAsDocumented("backup", 1);
        secure.grantAsDocumented("restore", 2);
        kafka = secure.kafka();
        Map<String, String> settings = new HashMap<>(Map.of(
                "config.providers",
                "file",
                "config.providers.file.class",
                "org.apache.kafka.common.config.provider.FileConfigProvider"));
        for (String prefix : List.of("", "consumer.", "producer.", "admin.")) {
            secure.login("worker", SecureBroker.PASSWORD).forEach((key, value) -> settings.put(prefix + key, value));
        }
        try (LocalWorker worker = LocalWorker.distributed(scratch.resolve("worker"), Jvm.quick(), "", settings)) {
            roundTrip(
                    worker,
                    topic,
                    secure.servers(),
                    "replay-source-exactly-once.json",
                    fromProvider(secure, "backup"),
                    fromProvider(secure, "restore"));
            assertThat(worker.process().log()).doesNotContain(SecureBroker.PASSWORD);
        }
        assertThat(kafka.read("logreel-connect-configs"))
                .isNotEmpty()
                .noneMatch(message -> message.content().value() != null
                        && new String(message.content().value(), UTF_8).contains(SecureBroker.PASSWORD));
    }

    /** A cluster of Kafka 3.9 has only the older protocol. The transaction is open when the checkpoint begins, and ends during it. */
    private void checkOldTransactionsAreNoticed(String servers) throws IOException {
        kafka.createTopic(topic, 1, Map.of());
        try (KafkaProducer<byte[], byte[]> producer = transactional("")) {
            producer.beginTransaction();
            Clients.send(producer, topic, messages(0, 5, 1));
            CompletableFuture<Run> backup = CompletableFuture.supplyAsync(
                    () -> inProcess(servers, "backup", "--topic", topic), work -> new Thread(work).start());
            await().until(() -> Thread.getAllStackTraces().values().stream()
                    .flatMap(Stream::of)
                    .anyMatch(frame -> frame.getMethodName().equals("awaitStable")));
            producer.commitTransaction();
            assertThat(backup.join().expect(0)).contains("is only at-least-once", "older transaction protocol");
        }
    }

    private void roundTrip(
            LocalWorker worker,
            String name,
            String servers,
            String sourceFile,
            Map<String, String> sinkLogin,
            Map<String, String> sourceLogin)
            throws IOException {
        Path archive = scratch.resolve(name);
        kafka.createTopic(name, 3, Map.of());
        kafka.send(name, messages(0, 900, 3));
        kafka.commit(name, name, Map.of(0, 100L));
        ConnectorFile sink = ConnectorFile.shipped("archive-sink.json", archive, servers, name)
                .named("sink-" + name)
                .with("groups.regex", name)
                .with("segment.preallocate", true)
                .with("segment.bytes", "1MiB");
        sink.config().putAll(sinkLogin);
        worker.rest().create(sink);
        await().untilAsserted(() -> assertThat(exported(worker))
                .containsEntry("logreel_sink_task_records_total", 900.0)
                .containsEntry("logreel_sink_partition_last_durable_offset", 3 * 299.0)
                .containsEntry("logreel_sink_task_lag_records", 0.0));
        await().until(() -> Archive.open(archive)
                .topic(name)
                .orElseThrow()
                .groupsAt(Long.MAX_VALUE)
                .isPresent());
        ConnectorFile source =
                ConnectorFile.shipped(sourceFile, archive, servers, name).with("target.topic", "copy.{topic}");
        source.config().putAll(sourceLogin);
        worker.rest().create(source);
        await().untilAsserted(() -> assertThat(exported(worker))
                .containsEntry("logreel_source_task_complete", 1.0)
                .containsEntry("logreel_source_task_records_total", 900.0)
                .containsEntry("logreel_source_task_records_left", 0.0));
        assertSame(kafka.read("copy." + name), messages(0, 900, 3));
        checkNames(exported(worker).keySet());
        assertThat(worker.process().log().lines().filter(line -> line.contains(" io.logreel")))
                .as("a quiet log")
                .satisfiesExactly(
                        advice -> assertThat(advice).contains("compression.type"),
                        last -> assertThat(last).contains("Replay complete"));
        assertThat(run(
                                unpackCommand(),
                                Path.of(System.getProperty("java.home")),
                                "restore-groups",
                                archive,
                                "--bootstrap-server",
                                servers,
                                "--target-topic",
                                "copy.{topic}")
                        .expect(0))
                .contains("set in 1 partition");
    }

    /** The worker's beans as the shipped rules would export them, summed by name. */
    private static Map<String, Double> exported(LocalWorker worker) throws IOException {
        List<MatchResult> rules = Pattern.compile("pattern: '(.*)'\n +name: (.*)")
                .matcher(Files.readString(Checkout.home().resolve("config/prometheus-rules.yml")))
                .results()
                .toList();
        Map<String, Double> series = new TreeMap<>();
        for (String line : worker.process().metrics()) {
            String name = rules.stream()
                    .filter(rule -> line.matches(rule.group(1) + ": .*"))
                    .map(rule -> line.replaceAll(rule.group(1) + ": .*", rule.group(2)))
                    .findFirst()
                    .orElseThrow(() -> new AssertionError("No rule for " + line));
            series.merge(name, Double.parseDouble(line.substring(line.lastIndexOf(' '))), Double::sum);
        }
        return series;
    }

    /** The documented metrics are just those that there are, so none can be dropped unnoticed. */
    private static void checkNames(Set<String> exported) throws IOException {
        assertThat(Pattern.compile("logreel_\\w+")
                        .matcher(Files.readString(Checkout.home().resolve("config/prometheus-alerts.yml")))
                        .results()
                        .map(MatchResult::group))
                .isNotEmpty()
                .isSubsetOf(exported);
        assertThat(Pattern.compile("(?m)^\\| `(s\\w+)` \\| (.*?) \\|")
                        .matcher(Files.readString(Checkout.home().resolve("docs/operations.md")))
                        .results()
                        .flatMap(row -> Parse.list(row.group(2).replace("`", "")).stream()
                                .map(attribute -> "logreel_" + row.group(1) + "_" + attribute)))
                .containsExactlyInAnyOrderElementsOf(exported);
    }

    private Map<String, String> fromProvider(SecureBroker secure, String user) throws IOException {
        Map<String, String> login = secure.login(user, SecureBroker.PASSWORD);
        Path secrets = Files.write(
                scratch.resolve(user + ".secrets"),
                login.entrySet().stream().map(String::valueOf).toList());
        return login.keySet().stream()
                .collect(Collectors.toMap(key -> "kafka." + key, key -> "${file:" + secrets + ":" + key + "}"));
    }

    /** Gives a relative link to the launcher, in a folder with a space in its name. */
    private Path unpackCommand() throws IOException {
        Path link = scratch.resolve("my link");
        if (!Files.exists(link)) {
            Path tools = Files.createDirectories(scratch.resolve("my tools"));
            Run.of(
                            "tar",
                            "-xzf",
                            Checkout.onlyFile(Checkout.home().resolve("cli/target"), ".tar.gz"),
                            "-C",
                            tools,
                            "--strip-components=1")
                    .expect(0);
            Files.createSymbolicLink(link, Path.of("my tools/bin/logreel"));
        }
        return link;
    }

    private Run run(Path command, Path javaHome, Object... args) throws IOException {
        ProcessBuilder builder = new ProcessBuilder(Stream.concat(Stream.of(command), Stream.of(args))
                        .map(String::valueOf)
                        .toList())
                .directory(scratch.toFile());
        builder.environment().putAll(Map.of("JAVA_HOME", javaHome.toString(), "LC_ALL", "C"));
        return Run.of(builder);
    }

    private static boolean isJava17OrLater(Path home) {
        try {
            return !Files.isSymbolicLink(home)
                    && Files.readString(home.resolve("release")).matches("(?s).*JAVA_VERSION=\"(1[7-9]|[2-9][0-9]).*");
        } catch (IOException noJava) {
            return false;
        }
    }
}
