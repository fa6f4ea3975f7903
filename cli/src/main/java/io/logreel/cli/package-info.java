/** The {@code logreel} command. It parses arguments and prints; the other modules do the work. */
@NullMarked
package io.logreel.cli;

import org.jspecify.annotations.NullMarked;
