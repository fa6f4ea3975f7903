package io.logreel.core;

import java.util.Collection;
import java.util.Comparator;
import java.util.Optional;

/** Finds what a mistyped name was meant to be. */
public final class Spelling {
    private static final int MAX_CHARS = 300;

    private Spelling() {}

    /** The nearest candidate, if it is a slip or two away. Case and the kind of separator count for nothing. */
    public static Optional<String> nearMiss(String typed, Collection<String> candidates) {
        return nearest(typed, candidates)
                .filter(candidate -> distance(typed, candidate) <= (candidate.length() < 8 ? 1 : 2));
    }

    public static Optional<String> nearest(String typed, Collection<String> candidates) {
        return typed.length() > MAX_CHARS
                ? Optional.empty()
                : candidates.stream().min(Comparator.comparingInt(candidate -> distance(typed, candidate)));
    }

    /** The insertions, deletions, replacements and swaps of neighbours between the two. */
    private static int distance(String typed, String candidate) {
        String a = normal(typed);
        String b = normal(candidate);
        int[][] steps = new int[a.length() + 1][b.length() + 1];
        for (int i = 0; i <= a.length(); i++) {
            for (int j = 0; j <= b.length(); j++) {
                if (i == 0 || j == 0) {
                    steps[i][j] = i + j;
                    continue;
                }
                int replace = steps[i - 1][j - 1] + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
                steps[i][j] = Math.min(replace, Math.min(steps[i - 1][j], steps[i][j - 1]) + 1);
                if (i > 1 && j > 1 && a.charAt(i - 1) == b.charAt(j - 2) && a.charAt(i - 2) == b.charAt(j - 1)) {
                    steps[i][j] = Math.min(steps[i][j], steps[i - 2][j - 2] + 1);
                }
            }
        }
        return steps[a.length()][b.length()];
    }

    private static String normal(String name) {
        return Parse.word(name).replaceAll("[-_ ]", ".");
    }
}
