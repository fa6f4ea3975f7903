package io.logreel.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.logreel.cli.terminal.Terminal;
import java.io.ByteArrayInputStream;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;

/** Runs the common commands once, so that the launcher can have the JVM keep their classes for a faster start. */
final class ClassDataTraining {
    private ClassDataTraining() {}

    /** @param args a folder for an archive, which the launcher deletes */
    public static void main(String[] args) {
        for (String command : List.of(
                "import --topic t", "ls", "ls --json", "status", "verify", "cat", "restore --help", "backup --help")) {
            List<String> words = new ArrayList<>(List.of(command.split(" ", -1)));
            words.add(1, args[0]);
            run(words.toArray(String[]::new));
        }

        System.exit(0);
    }

    private static void run(String... args) {
        OutputStream nowhere = OutputStream.nullOutputStream();
        Logreel.run(
                new Terminal(
                        new ByteArrayInputStream("{\"value\":\"v\"}".getBytes(UTF_8)), nowhere, nowhere, false, false),
                args);
    }
}
