package io.logreel.examples.local;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.logreel.storage.input.TextLines;
import io.logreel.storage.model.RecordHeader;
import io.logreel.storage.text.Printable;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Random;
import java.util.stream.IntStream;

/** Events to archive: a file's lines, or ones that are made up. */
public final class SampleEvents {
    private static final ObjectMapper JSON = new ObjectMapper();
    private static final int MAX_LINE_BYTES = 8 << 20;
    private static final long MAX_FILE_BYTES = 256 << 20;
    private static final List<String> CITIES =
            List.of("Lisbon", "Kraków", "São Paulo", "Nairobi", "Ōsaka", "Toronto", "Tromsø", "Pune");
    private static final List<String> STATES = List.of("placed", "paid", "packed", "shipped", "delivered", "returned");

    private SampleEvents() {}

    /** The lines that are not blank. */
    public static List<byte[]> read(Path file) throws IOException {
        List<byte[]> events = new ArrayList<>();
        long bytes = 0;
        try (TextLines lines = TextLines.open(file, null, MAX_LINE_BYTES)) {
            for (byte[] line = lines.nextFilled(); line != null; line = lines.nextFilled()) {
                bytes += line.length;
                if (bytes > MAX_FILE_BYTES) {
                    throw new IllegalArgumentException(
                            "The input is kept in memory, and may have 256 MiB at the most.");
                }
                events.add(line);
            }
        }
        if (events.isEmpty()) {
            throw new IllegalArgumentException(Printable.escape(file.toString()) + " has no lines to archive.");
        }
        return events;
    }

    /** A web shop's order events, the same ones each time. */
    public static List<byte[]> madeUp(int count) {
        Random random = new Random(count);
        return IntStream.range(0, count)
                .mapToObj(i -> String.format(
                                Locale.ROOT,
                                "{\"id\":\"order-%06d\",\"state\":\"%s\",\"customer\":{\"id\":\"c-%05d\",\"city\":\"%s\"},"
                                        + "\"items\":[{\"sku\":\"SKU-%04d\",\"quantity\":%d,\"price\":%.2f}],\"currency\":\"EUR\",\"channel\":\"%s\"}",
                                random.nextInt(count / 3 + 1),
                                STATES.get(random.nextInt(STATES.size())),
                                random.nextInt(2000),
                                CITIES.get(random.nextInt(CITIES.size())),
                                random.nextInt(500),
                                1 + random.nextInt(4),
                                2 + random.nextDouble() * 200,
                                random.nextBoolean() ? "web" : "app")
                        .getBytes(UTF_8))
                .toList();
    }

    /** Keyed by their {@code id} field if they have one, with a header, and spread over the past hour. */
    public static List<Message> toMessages(List<byte[]> events, int partitions) {
        long hour = Duration.ofHours(1).toMillis();
        long start = System.currentTimeMillis() - hour;
        return IntStream.range(0, events.size())
                .mapToObj(i -> {
                    String key = idOf(events.get(i)).orElse("line-" + (i + 1));
                    return Message.of(
                            Math.floorMod(key.hashCode(), partitions),
                            start + i * hour / events.size(),
                            key.getBytes(UTF_8),
                            events.get(i),
                            new RecordHeader(
                                    "line",
                                    String.format(Locale.ROOT, "%07d", i + 1).getBytes(UTF_8)));
                })
                .toList();
    }

    private static Optional<String> idOf(byte[] event) {
        try {
            return Optional.of(JSON.readTree(event).path("id").asText()).filter(id -> !id.isEmpty());
        } catch (IOException notJson) {
            return Optional.empty();
        }
    }
}
