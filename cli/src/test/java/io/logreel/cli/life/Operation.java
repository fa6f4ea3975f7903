package io.logreel.cli.life;

import java.io.IOException;

/**
 * Something that can happen in a life. To add one, list it in a class that {@link Life} draws from, and have it note in
 * the {@link Ledger} what it removes or claims.
 *
 * @param share of a hundred lives, how many have it at all
 * @param weight how often it is drawn in those
 */
record Operation(String name, int share, int weight, Step step) {
    interface Step {
        /** False if there was nothing to do it to. */
        boolean run(Life life) throws IOException;
    }
}
