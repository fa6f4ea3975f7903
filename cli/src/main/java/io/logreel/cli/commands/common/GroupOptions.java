package io.logreel.cli.commands.common;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Which consumer groups are meant. */
public final class GroupOptions {
    @Option(names = "--group", paramLabel = "NAME", description = "Only this consumer group. Can be repeated.")
    private List<String> names = new ArrayList<>();

    @Option(
            names = "--groups-regex",
            paramLabel = "REGEX",
            description = "Only groups whose whole name matches. '' is none.")
    private @Nullable Pattern regex;

    public List<String> named() {
        return names;
    }

    public boolean includes(String group) {
        return (names.isEmpty() && regex == null)
                || names.contains(group)
                || (regex != null
                        && !regex.pattern().isEmpty()
                        && regex.matcher(group).matches());
    }
}
