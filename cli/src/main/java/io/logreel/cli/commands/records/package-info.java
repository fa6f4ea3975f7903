/** The commands that print records or move them to and from files: {@code cat}, {@code export} and {@code import}. */
@NullMarked
package io.logreel.cli.commands.records;

import org.jspecify.annotations.NullMarked;
