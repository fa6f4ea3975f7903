/** The {@code logreel} command. It parses arguments and prints; the work is done where the connectors' is. */
@NullMarked
package io.logreel.cli;

import org.jspecify.annotations.NullMarked;
