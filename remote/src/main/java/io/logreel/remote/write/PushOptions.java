package io.logreel.remote.write;

import io.logreel.remote.format.Packs;
import io.logreel.remote.format.Recipients;
import java.util.function.LongConsumer;

/**
 * How to push.
 *
 * @param replace where the archive does not continue the remote, whether the new version takes the archive's side
 * @param progress is told each amount of new bytes, and can end the push by throwing
 */
public record PushOptions(Recipients recipients, boolean replace, int packSize, LongConsumer progress) {
    public PushOptions(Recipients recipients, boolean replace, LongConsumer progress) {
        this(recipients, replace, Packs.MAX_SIZE, progress);
    }
}
