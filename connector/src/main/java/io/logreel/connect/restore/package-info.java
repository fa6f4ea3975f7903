/** Bringing topics and their consumer groups back without a Connect worker, and proving that they are back. */
@NullMarked
package io.logreel.connect.restore;

import org.jspecify.annotations.NullMarked;
