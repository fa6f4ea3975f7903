package io.logreel.cli.commands.records;

import io.logreel.avro.AvroText;
import io.logreel.avro.SchemaFinder;
import io.logreel.storage.Archive;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Option;

/** Where schemas come from, besides the archive's own. */
final class SchemaOptions {
    @Option(
            names = "--schemas",
            paramLabel = "DIR",
            description = "A folder of .avsc files, or one file. 42.avsc stands for the registry's schema id 42.")
    private List<Path> places = new ArrayList<>();

    @Option(
            names = "--registry-topic",
            paramLabel = "NAME",
            description = "The archived topic that a Schema Registry kept its schemas in; _schemas by default.")
    private String registryTopic = "_schemas";

    SchemaFinder finder(Archive archive) throws IOException {
        return new SchemaFinder(archive, AvroText.load(places), registryTopic);
    }
}
