package io.logreel.storage.input;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TextLinesTest {
    private static final List<String> LINES = List.of("first", "größe 😀", "x".repeat(200_000), "last");

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
    void everyWayOfSavingGivesTheSameLines(Charset charset) throws IOException {
        for (String mark : List.of("", "\ufeff")) {
            for (String end : List.of("\n", "\r\n", "\r", "\r\n \r\n")) {
                assertThat(read((mark + String.join(end, LINES)).getBytes(charset), null))
                        .isEqualTo(LINES);
                assertThat(read((mark + String.join(end, LINES) + end).getBytes(charset), null))
                        .isEqualTo(LINES);
            }
        }
    }

    @Test
    void aCodePageIsReadOnlyWhenNamed() throws IOException {
        byte[] file = "fine\r\n\r\ngröße\r\n".getBytes(ISO_8859_1);
        assertThatThrownBy(() -> read(file, null))
                .isInstanceOf(BadLineException.class)
                .hasMessageContaining("Line 3");
        assertThat(read(file, ISO_8859_1)).containsExactly("fine", "größe");
    }

    @Test
    void aBrokenWideFileNamesItsLine() {
        byte[] file = "\ufeffone\ntwo".getBytes(UTF_16LE);
        assertThatThrownBy(() -> read(Arrays.copyOf(file, file.length - 1), null))
                .hasMessageContaining("Line 2");
    }

    @Test
    void anEndlessLineIsRefused() throws IOException {
        TextLines lines = new TextLines(
                new InputStream() {
                    @Override
                    public int read() {
                        return 'x';
                    }
                },
                null,
                100_000);
        assertThatThrownBy(lines::next).hasMessageContaining("Line 1 is longer than the limit");
    }

    private static List<String> read(byte[] file, Charset charset) throws IOException {
        List<String> found = new ArrayList<>();
        try (TextLines lines = new TextLines(new ByteArrayInputStream(file), charset, 1 << 20)) {
            for (byte[] line = lines.nextFilled(); line != null; line = lines.nextFilled()) {
                found.add(new String(line, UTF_8));
            }
        }
        return found;
    }
}
