/** The formats of {@code cat}, {@code import} and {@code export}: JSON Lines, plain lines, tables and Avro. */
@NullMarked
package io.logreel.cli.formats;

import org.jspecify.annotations.NullMarked;
