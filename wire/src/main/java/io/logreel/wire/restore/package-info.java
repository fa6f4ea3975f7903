/** The {@code restore} command's way of creating topics, and of producing whole batches. */
@NullMarked
package io.logreel.wire.restore;

import org.jspecify.annotations.NullMarked;
