package io.logreel.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.logreel.remote.format.Digests;
import io.logreel.remote.format.Lines;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.UnaryOperator;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.zip.GZIPInputStream;

/** Changes a remote's objects at random. Where it changes their text, it makes the checksums fit, so that parsers see it. */
record ForgedRemote(Path objects, Random random) {
    private static final Pattern WORD = Pattern.compile("[^ ,:\n]+");
    private static final Pattern NODE = Pattern.compile("(trees/[0-9a-f-]+):(\\d+):(\\d+):\\d+:(\\d+:\\d+):[0-9a-f]+");
    private static final List<String> EXTREMES = List.of(
            "",
            "-",
            "0",
            "1",
            "-1",
            "17",
            "8388608",
            "2147483647",
            "2147483648",
            "-2147483648",
            "9223372036854775807",
            "-9223372036854775808",
            "../x",
            "\u00ff");

    /** Any object, with no checksum made to fit. */
    void damageBytes() throws IOException {
        Path file = oneOf(Samples.filesIn(objects));
        byte[] bytes = Files.readAllBytes(file);
        int at = random.nextInt(bytes.length);
        bytes[at] ^= (byte) (1 << random.nextInt(8));
        Files.write(file, random.nextInt(5) == 0 ? Arrays.copyOf(bytes, at) : bytes);
    }

    void forgeManifest() throws IOException {
        forge(manifest());
    }

    /** An object that only gzip's checksum covers. */
    void forge(Path file) throws IOException {
        Files.write(file, gzip(changed(textOf(file))));
    }

    void forgeLayer() throws IOException {
        rewrite(oneOf(layers()), this::changed);
    }

    /** The bytes that are stored, which the layer's own inflater reads. */
    void forgeLayerBytes() throws IOException {
        String layer = oneOf(layers());
        byte[] bytes = Files.readAllBytes(objects.resolve(layer));
        bytes[random.nextInt(bytes.length)] = (byte) random.nextInt();
        replace(layer, random.nextBoolean() ? bytes : Arrays.copyOf(bytes, random.nextInt(bytes.length + 20)));
    }

    /** One that a layer names: of segments, or of extents. */
    void forgeNode() throws IOException {
        List<MatchResult> nodes = new ArrayList<>();
        for (String layer : layers()) {
            NODE.matcher(textOf(objects.resolve(layer))).results().forEach(nodes::add);
        }
        MatchResult node = oneOf(nodes);
        byte[] pack = Files.readAllBytes(objects.resolve(node.group(1)));
        int start = Integer.parseInt(node.group(2));
        String text = changed(inflate(Arrays.copyOfRange(pack, start, start + Integer.parseInt(node.group(3)))));
        byte[] stored = gzip(text);
        Files.write(objects.resolve(node.group(1)), stored, StandardOpenOption.APPEND);
        String extent = "%s:%d:%d:%d:%s:%x"
                .formatted(
                        node.group(1),
                        pack.length,
                        stored.length,
                        text.length(),
                        node.group(4),
                        Digests.crc(ByteBuffer.wrap(text.getBytes(ISO_8859_1))));
        for (String layer : layers()) {
            rewrite(layer, old -> old.replace(node.group(), extent));
        }
    }

    private String changed(String text) {
        if (random.nextInt(5) == 0) {
            List<String> lines = new ArrayList<>(text.lines().toList());
            String line = random.nextBoolean() ? oneOf(lines) : lines.remove(random.nextInt(lines.size()));
            if (random.nextBoolean()) {
                lines.add(random.nextInt(lines.size() + 1), line);
            }
            return String.join("\n", lines) + "\n";
        }
        // By lines first, or the long ones would get nearly all.
        MatchResult line = oneOf(Pattern.compile(".+").matcher(text).results().toList());
        List<MatchResult> words =
                WORD.matcher(text).region(line.start(), line.end()).results().toList();
        MatchResult word = oneOf(words);
        String other = switch (random.nextInt(4)) {
            case 0 -> oneOf(words).group();
            case 1 ->
                word.group().matches("\\d{1,18}")
                        ? String.valueOf(Long.parseLong(word.group()) + random.nextInt(5) - 2)
                        : word.group() + ",";
            default -> oneOf(EXTREMES);
        };
        return text.substring(0, word.start()) + other + text.substring(word.end());
    }

    private void rewrite(String layer, UnaryOperator<String> change) throws IOException {
        replace(layer, gzip(change.apply(textOf(objects.resolve(layer)))));
    }

    private void replace(String layer, byte[] stored) throws IOException {
        Files.write(objects.resolve(layer), stored);
        String line = layer + " " + stored.length + " " + Digests.sha256(ByteBuffer.wrap(stored));
        Files.write(manifest(), gzip(textOf(manifest()).replaceAll(layer + " .*", line)));
    }

    private Path manifest() throws IOException {
        return Samples.filesIn(objects.resolve("versions")).get(0);
    }

    private List<String> layers() throws IOException {
        return textOf(manifest())
                .lines()
                .filter(line -> line.startsWith("index "))
                .map(line -> line.split(" ")[1])
                .toList();
    }

    private <T> T oneOf(List<T> items) {
        return items.get(random.nextInt(items.size()));
    }

    private static String textOf(Path file) throws IOException {
        return inflate(Files.readAllBytes(file));
    }

    private static String inflate(byte[] stored) throws IOException {
        try (InputStream in = new GZIPInputStream(new ByteArrayInputStream(stored))) {
            return new String(in.readAllBytes(), ISO_8859_1);
        }
    }

    private static byte[] gzip(String text) {
        return Lines.gzip(text.getBytes(ISO_8859_1), text.length());
    }
}
