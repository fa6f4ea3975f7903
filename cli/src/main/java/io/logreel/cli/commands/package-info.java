/** The command line. The packages below have the commands, by job. */
@NullMarked
package io.logreel.cli.commands;

import org.jspecify.annotations.NullMarked;
