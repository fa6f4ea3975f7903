/** Exactly-once checkpoints: which transactions are in, worked out from the batches at the ends of the logs. */
@NullMarked
package io.logreel.wire.checkpoint;

import org.jspecify.annotations.NullMarked;
