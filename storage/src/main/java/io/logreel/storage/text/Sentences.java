package io.logreel.storage.text;

import java.util.List;
import java.util.Locale;

/** Fits one message into another, with one full stop between them. */
public final class Sentences {
    private Sentences() {}

    /** The failure's message without its full stop, to stand inside another sentence. */
    public static String clauseOf(Throwable failure) {
        return clauseOf(String.valueOf(failure.getMessage()));
    }

    public static String clauseOf(String sentence) {
        return sentence.endsWith(".") ? sentence.substring(0, sentence.length() - 1) : sentence;
    }

    /** The text with a full stop, unless it has an end already. */
    public static String ended(String text) {
        return text.endsWith(".") || text.endsWith("?") ? text : text + ".";
    }

    /** Such as "a, b, c and 97 more". */
    public static String some(List<String> names, int most) {
        return String.join(", ", names.subList(0, Math.min(most, names.size())))
                + (names.size() > most ? String.format(Locale.ROOT, " and %,d more", names.size() - most) : "");
    }
}
