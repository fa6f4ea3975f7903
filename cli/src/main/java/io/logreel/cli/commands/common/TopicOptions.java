package io.logreel.cli.commands.common;

import io.logreel.core.Parse;
import io.logreel.core.replay.Generations;
import io.logreel.core.replay.Selection;
import io.logreel.core.replay.SelectionException;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.NewerFormatException;
import io.logreel.storage.model.Scope;
import io.logreel.storage.text.Printable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Which topics and partitions a command is about. */
public final class TopicOptions {
    @Mixin
    private TopicNames names = new TopicNames();

    @Option(
            names = {"--partition", "--partitions"},
            paramLabel = "LIST",
            description = "Only these partitions, such as 0,4-7.")
    private List<String> partitions = new ArrayList<>();

    @Option(
            names = "--generation",
            paramLabel = "N",
            description = "Which generation of a topic that has several: 1, 2 and so on, latest or all.")
    private @Nullable Generations generation;

    public boolean namesTopics() {
        return names.isGiven();
    }

    /** @param fallback the generations that are meant if none is named */
    public Selection selection(Generations fallback) {
        return names.selection(
                Objects.requireNonNullElse(generation, fallback),
                partitions.isEmpty() ? List.of() : Parse.partitions(String.join(",", partitions)));
    }

    /** Refuses a regex that matches nothing, as that is rarely what was meant. */
    public List<ArchivedPartition> partitions(Archive archive, Generations fallback) throws IOException {
        Selection selection = selection(fallback);
        List<ArchivedPartition> found = selection.partitions(archive);
        if (found.isEmpty() && names.isGiven()) {
            throw new SelectionException("No topic in the archive matches "
                    + Printable.quote(selection.regex().pattern()) + ".");
        }
        return found;
    }

    /** For an archive whose metadata may be damaged. */
    public Scope scope(ArchiveCommand command) throws IOException {
        Selection selection = selection(Generations.Named.ALL);
        Set<String> intact = new HashSet<>();
        try {
            partitions(command.archive(), Generations.Named.ALL)
                    .forEach(partition -> intact.add(
                            partition.topic().name() + "~" + partition.topic().generation()));
        } catch (DamageException | NewerFormatException e) {
            // Reporting that is the command's very job. Generations cannot be told apart then, so all are meant.
        }
        return new Scope() {
            @Override
            public boolean includes(String topic, int number) {
                return selection.includes(topic)
                        && (generation == null || intact.isEmpty() || intact.contains(topic + "~" + number));
            }

            @Override
            public boolean includesPartition(int number) {
                return selection.includesPartition(number);
            }
        };
    }
}
