/** The parts of {@code backup} that read whole batches: finding codecs, and partitions with nothing new. */
@NullMarked
package io.logreel.wire.backup;

import org.jspecify.annotations.NullMarked;
