package io.logreel.core.replay;

import io.logreel.core.Parse;
import io.logreel.storage.ArchivedTopic;
import java.util.List;
import java.util.stream.Collectors;

/** Which of a topic's generations are meant. */
public sealed interface Generations {
    enum Named implements Generations {
        /** Nobody has said. That will do only where there is just one. */
        UNSPECIFIED,
        LATEST,
        ALL
    }

    record Numbered(int number) implements Generations {}

    static Generations parse(String text) {
        String word = Parse.word(text);
        if (word.matches("[1-9][0-9]{0,4}")) {
            return new Numbered(Integer.parseInt(word));
        }
        return switch (word) {
            case "latest" -> Named.LATEST;
            case "all" -> Named.ALL;
            default -> throw Parse.expected("a generation: 1, 2 and so on, latest or all", text);
        };
    }

    /** Picks from the generations of one name, which are in order. */
    default List<ArchivedTopic> pick(List<ArchivedTopic> generations) {
        String name = generations.get(0).name();
        String numbers = generations.stream()
                .map(topic -> String.valueOf(topic.generation()))
                .collect(Collectors.joining(", "));
        if (this instanceof Numbered wanted) {
            return List.of(generations.stream()
                    .filter(topic -> topic.generation() == wanted.number())
                    .findFirst()
                    .orElseThrow(() -> new SelectionException("The topic %s has no generation %d. It has: %s. %s"
                            .formatted(name, wanted.number(), numbers, GenerationHistory.describe(generations)))));
        }
        if (this == Named.UNSPECIFIED && generations.size() > 1) {
            throw new SelectionException(
                    "The topic %s has %d generations in this archive. %s Say which is meant: %s, latest or all."
                            .formatted(name, generations.size(), GenerationHistory.describe(generations), numbers));
        }
        return this == Named.ALL ? generations : List.of(generations.get(generations.size() - 1));
    }
}
