/** From the archive to records for a producer: what to replay, where to, and in which order. Knows nothing of Connect. */
@NullMarked
package io.logreel.connect.replay;

import org.jspecify.annotations.NullMarked;
