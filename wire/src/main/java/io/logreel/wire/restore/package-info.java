/** The {@code restore} command's way of creating topics and writing their records. */
@NullMarked
package io.logreel.wire.restore;

import org.jspecify.annotations.NullMarked;
