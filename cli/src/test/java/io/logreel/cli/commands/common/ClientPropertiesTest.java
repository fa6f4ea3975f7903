package io.logreel.cli.commands.common;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ClientPropertiesTest {
    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16", "UTF-16LE", "ISO-8859-1"})
    void aFileIsReadHoweverItWasSaved(String encoding) throws IOException {
        Path file = Files.write(
                folder.resolve("client.properties"), "# für alle\r\n\r\n a = pä \\\r\n  ss \r\nb:2".getBytes(encoding));
        assertThat(ClientProperties.read(file)).isEqualTo(Map.of("a", "pä ss", "b", "2"));
    }

    @Test
    void anErrorDoesNotQuoteTheFile() throws IOException {
        Path file = Files.writeString(folder.resolve("client.properties"), "password=secret\\users");
        assertThatThrownBy(() -> ClientProperties.read(file))
                .hasMessageContaining("backslash")
                .hasMessageNotContaining("secret")
                .hasNoCause();
    }
}
