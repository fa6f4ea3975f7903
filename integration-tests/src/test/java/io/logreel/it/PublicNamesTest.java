package io.logreel.it;

import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import io.logreel.cli.commands.Commands;
import io.logreel.cli.terminal.Terminal;
import io.logreel.connect.avro.AvroConverter;
import io.logreel.connect.sink.ArchiveSinkConnector;
import io.logreel.connect.source.ReplaySourceConnector;
import java.io.IOException;
import java.lang.reflect.Executable;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.apache.kafka.common.config.ConfigDef;
import org.junit.jupiter.api.Test;

/** Programs rely on every line of {@code public-names.txt}. {@code -Dlogreel.regenerate} adds new ones, and removes none. */
class PublicNamesTest {
    private static final Path PINNED =
            Path.of(System.getProperty("logreel.home"), "cli/src/test/resources/public-names.txt");
    static final JavaClasses CODE = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages("io.logreel");

    @Test
    void noPublicNameIsGoneAndEachIsPinned() throws IOException {
        Set<String> present = new TreeSet<>();
        Map.<Object, ConfigDef>of(
                        ArchiveSinkConnector.class.getName(),
                        new ArchiveSinkConnector().config(),
                        ReplaySourceConnector.class.getName(),
                        new ReplaySourceConnector().config(),
                        AvroConverter.class.getName(),
                        new AvroConverter().config())
                .forEach((owner, config) -> config.names().forEach(key -> present.add(owner + " " + key)));
        Commands.commandLine(Terminal.ofProcess())
                .getSubcommands()
                .forEach((command, line) -> line.getCommandSpec()
                        .optionsMap()
                        .keySet()
                        .forEach(option -> present.add("logreel " + command + " " + option)));
        CODE.stream()
                .filter(type -> type.getPackageName().matches("io\\.logreel\\.storage(\\.model)?"))
                .map(type -> (Class<?>) type.reflect())
                .filter(type -> Modifier.isPublic(type.getModifiers()))
                .forEach(type -> {
                    Stream.<Executable[]>of(type.getDeclaredConstructors(), type.getDeclaredMethods())
                            .flatMap(Stream::of)
                            .filter(member -> Modifier.isPublic(member.getModifiers()) && !member.isSynthetic())
                            .forEach(member -> present.add(shortened(member.toGenericString())));
                    Stream.of(type.getFields()).forEach(field -> present.add(shortened(field.toGenericString())));
                });
        present.removeIf(name -> name.matches(".*\\.(equals|hashCode|toString|values|valueOf)\\(.*"));
        assertThat(present).noneMatch(name -> name.contains("internal."));
        Set<String> pinned = new TreeSet<>(Files.readAllLines(PINNED));
        assertThat(present).as("what programs rely on").containsAll(pinned);
        if (Boolean.getBoolean("logreel.regenerate")) {
            Files.write(PINNED, present);
        }
        assertThat(Files.readAllLines(PINNED))
                .as("new names: run mvn test -Dlogreel.regenerate")
                .containsAll(present);
    }

    private static String shortened(String signature) {
        return signature.replaceAll("public |final |java\\.([a-z]+\\.)+|io\\.logreel\\.", "");
    }
}
