/** The commands that describe an archive: {@code status} and {@code ls}. */
@NullMarked
package io.logreel.cli.commands.inspect;

import org.jspecify.annotations.NullMarked;
