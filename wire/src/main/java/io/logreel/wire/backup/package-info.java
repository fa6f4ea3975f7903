/** The {@code backup} command's own consumer, which readers the archiver that it shares with the sink. */
@NullMarked
package io.logreel.wire.backup;

import org.jspecify.annotations.NullMarked;
