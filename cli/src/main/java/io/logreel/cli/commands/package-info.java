/** One class for each of the commands. */
@NullMarked
package io.logreel.cli.commands;

import org.jspecify.annotations.NullMarked;
