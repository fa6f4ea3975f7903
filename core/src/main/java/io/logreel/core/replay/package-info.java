/** From the archive to records for a producer: what to replay, where to, and in which order. */
@NullMarked
package io.logreel.core.replay;

import org.jspecify.annotations.NullMarked;
