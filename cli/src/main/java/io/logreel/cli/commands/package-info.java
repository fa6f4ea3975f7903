/** One class for each command. The {@code Options} classes are shared by several, and the {@code Listing} classes belong to {@code ls}. */
@NullMarked
package io.logreel.cli.commands;

import org.jspecify.annotations.NullMarked;
