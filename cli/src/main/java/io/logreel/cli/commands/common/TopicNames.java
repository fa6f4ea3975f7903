package io.logreel.cli.commands.common;

import io.logreel.core.Parse;
import io.logreel.core.replay.Generations;
import io.logreel.core.replay.Selection;
import io.logreel.storage.model.InvalidInputException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Topics by name or by pattern. */
public final class TopicNames {
    @Option(
            names = {"--topic", "--topics"},
            paramLabel = "NAME",
            description = "Only this topic. Repeat it, or separate names by commas.")
    private List<String> topics = new ArrayList<>();

    @Option(names = "--topics-regex", paramLabel = "REGEX", description = "Only topics whose whole name matches.")
    private @Nullable Pattern regex;

    @Option(
            names = "--exclude-topics-regex",
            paramLabel = "REGEX",
            description = "Leave out topics whose whole name matches.")
    private Pattern excluded = Selection.NO_TOPIC;

    boolean isGiven() {
        return !topics.isEmpty() || regex != null;
    }

    public Selection selection(Generations generations, List<Integer> partitions) {
        List<String> names = Parse.list(String.join(",", topics));
        if (!topics.isEmpty() && (regex != null || names.isEmpty())) {
            throw new InvalidInputException(
                    regex != null ? "Give --topic or --topics-regex, not both." : "--topic needs a name.");
        }
        return new Selection(
                names, Objects.requireNonNullElse(regex, Selection.EVERY_TOPIC), excluded, generations, partitions);
    }
}
